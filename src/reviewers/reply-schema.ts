import type { ReplySchema } from "../models/model.js";
import { SEVERITIES } from "../threads/thread.js";

/** Strict schemas need every key required, no others allowed, and no `$ref` for llama.cpp. */
export function strictObject(properties: Record<string, unknown>): Record<string, unknown> {
  return {
    type: "object",
    properties,
    required: Object.keys(properties),
    additionalProperties: false,
  };
}

export function listSchema(key: string, properties: Record<string, unknown>): ReplySchema {
  return {
    key,
    schema: strictObject({ [key]: { type: "array", items: strictObject(properties) } }),
  };
}

/** When one call answers for several reviewers, each comment names its own. */
export function commentsReply(reviewers: readonly string[]): ReplySchema {
  return listSchema("comments", {
    ...(reviewers.length > 1 && { reviewer: { type: "string", enum: reviewers } }),
    action: { type: "string", enum: ["add", "reopen", "remove"] },
    anchor: { type: "string" },
    severity: { type: ["string", "null"], enum: [...SEVERITIES, null] },
    comment: { type: ["string", "null"] },
    confidence: { type: ["string", "null"], enum: ["high", "medium", "low", null] },
    line: { type: ["integer", "null"] },
  });
}
