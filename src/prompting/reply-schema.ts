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

const orNull = (type: string): Record<string, unknown> => ({ type: [type, "null"] });
const arrayOf = (properties: Record<string, unknown>): Record<string, unknown> => ({
  type: "array",
  items: strictObject(properties),
});

export const OPTIONS = { type: "array", items: { type: "string" } };

export const LOOKUPS = arrayOf({
  read: orNull("string"),
  from: orNull("integer"),
  to: orNull("integer"),
  search: orNull("string"),
  list: orNull("string"),
});

/** When one call answers for several reviewers, each comment names its own. */
export function commentsReply(
  reviewers: readonly string[],
  readsCode = false,
  hasPaths = false,
): ReplySchema {
  const comments = arrayOf({
    ...(reviewers.length > 1 && { reviewer: { type: "string", enum: reviewers } }),
    action: { type: "string", enum: ["add", "reopen", "remove"] },
    ...(hasPaths && { path: { type: "string" } }),
    anchor: { type: "string" },
    severity: { ...orNull("string"), enum: [...SEVERITIES, null] },
    comment: orNull("string"),
    confidence: { ...orNull("string"), enum: ["high", "medium", "low", null] },
    line: orNull("integer"),
    edits: arrayOf({
      path: orNull("string"),
      find: { type: "string" },
      replace: { type: "string" },
    }),
    options: OPTIONS,
    ...(readsCode && {
      evidence: arrayOf({ path: { type: "string" }, quote: { type: "string" } }),
    }),
  });
  return {
    key: "comments",
    schema: strictObject({ ...(readsCode && { lookups: LOOKUPS }), comments }),
  };
}
