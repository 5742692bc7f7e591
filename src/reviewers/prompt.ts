import { shortDigest } from "../document/text.js";
import type { Message, ReplySchema } from "../models/model.js";
import type { Located } from "../threads/list.js";
import { isWontFix, SEVERITIES } from "../threads/thread.js";
import { type Mode, type Persona, readAgentFile } from "./personas.js";

export interface Brief {
  persona: Persona;
  mode: Mode;
  /** The document without its threads. */
  text: string;
  /** The reviewer's own earlier threads. */
  threads: readonly Located[];
}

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

export const COMMENTS_REPLY = listSchema("comments", {
  action: { type: "string", enum: ["add", "reopen", "remove"] },
  anchor: { type: "string" },
  severity: { type: ["string", "null"], enum: [...SEVERITIES, null] },
  comment: { type: ["string", "null"] },
  confidence: { type: ["string", "null"], enum: ["high", "medium", "low", null] },
  line: { type: ["integer", "null"] },
});

/** The tag depends on the text, so the text cannot hold its own closing tag. */
export function enclose(name: string, text: string): string {
  const tag = `${name}-${shortDigest(8, text)}`;
  return `<${tag}>\n${text.trimEnd()}\n</${tag}>`;
}

export function describeForModel({ thread, isOutdated }: Located): string {
  const { id, severity, status, comment, replies, hidden } = thread;
  return JSON.stringify({
    id,
    severity,
    status: isWontFix(thread) ? "won't fix" : status,
    quote: hidden?.quote,
    quoteIsGone: isOutdated || undefined,
    comment,
    replies: replies.length > 0 ? replies : undefined,
  });
}

let protocolText: string | undefined;

export function protocol(): string {
  protocolText ??= readAgentFile("protocol").trim();
  return protocolText;
}

/** What all reviewers share comes first, so that a provider can cache it. */
export function buildPrompt({ persona, mode, text, threads }: Brief): Message[] {
  const kind = mode === "impl" ? "an implementation plan" : "a specification";
  const shared = `# The document\n\nIt is ${kind}.\n\n${enclose("document", text)}\n\n`;
  const own = [
    `# You are ${persona.name}\n\n${persona.prompts[mode]}`,
    threads.length > 0 && `# Your threads\n\n${threads.map(describeForModel).join("\n")}`,
    "Now reply with the JSON object alone.",
  ];
  return [
    { role: "system", content: protocol() },
    {
      role: "user",
      content: shared + own.filter(Boolean).join("\n\n"),
      sharedLength: shared.length,
    },
  ];
}
