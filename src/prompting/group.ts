import type { Body } from "../markdown/body.js";
import type { Caller } from "../models/caller.js";
import { converse } from "../models/conversation.js";
import { isRecord } from "../support/json.js";
import type { Span } from "../support/splice.js";
import { oneLine, truncate } from "../support/text.js";
import { masked } from "../threads/anchoring/masking.js";
import { readAgentPrompt } from "./personas.js";
import { listSchema } from "./reply-schema.js";
export const GROUPER = "Grouper";

export const GROUPS_REPLY = listSchema("groups", {
  numbers: { type: "array", items: { type: "integer" } },
});
const PASSAGE_REACH = 150;

export interface Comparable {
  comment: string;
  /** The words that it is about, and those around them. */
  passage: string;
  /** Given when the findings lie in several files. */
  file?: string;
}

export function passageAt(body: Body, target: Span | string | undefined): string {
  if (typeof target !== "object") return target ?? "";
  const block = body.blockAt(target.start) ?? target;
  const start = Math.min(Math.max(block.start, target.start - PASSAGE_REACH), target.start);
  return oneLine(
    masked(body, body.text.slice(start, Math.min(block.end, target.start + PASSAGE_REACH * 2))),
  );
}

/** For each finding, the index of the first in its group of duplicates, or its own index if it has none. */
export function askGrouper(caller: Caller, findings: readonly Comparable[]): Promise<number[]> {
  const lines = findings.map(({ comment, passage, file }, index) =>
    JSON.stringify({ number: index + 1, file, passage, finding: truncate(comment, 800) }),
  );
  return converse(caller, {
    messages: [
      { role: "system", content: readAgentPrompt("grouper") },
      {
        role: "user",
        content: `# The findings\n\n${lines.join("\n")}\n\nNow reply with the JSON object alone.`,
      },
    ],
    reply: GROUPS_REPLY,
    repairs: 0,
    accept({ entries }) {
      const groups = entries.map((entry) => (isRecord(entry) ? entry.numbers : entry));
      if (!groups.every((group) => Array.isArray(group)))
        return { result: undefined, problems: ['a group has no "numbers"'] };
      // A finding that is named in two groups stays in the first, so groups never chain.
      const leads = new Map<number, number>();
      for (const numbers of groups) {
        const indexes = numbers
          .map((number) => Number(number) - 1)
          .filter((index) => findings[index] && !leads.has(index));
        for (const index of indexes) leads.set(index, indexes[0] ?? index);
      }
      const result = findings.map((_, index) => leads.get(index) ?? index);
      return { result, problems: [] };
    },
  });
}
