import type { Caller } from "../models/caller.js";
import { converse } from "../models/conversation.js";
import type { Message } from "../models/model.js";
import { isRecord } from "../support/json.js";
import type { Span } from "../support/splice.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import type { Addition } from "../threads/comments.js";
import { inParts, type Parted } from "./parts.js";
import { readAgentPrompt } from "./personas.js";
import { type Brief, presentBrief } from "./prompt.js";
import { listSchema } from "./reply-schema.js";

const VERDICTS_REPLY = listSchema("verdicts", {
  number: { type: "integer" },
  verdict: { type: "string", enum: ["keep", "refuted", "duplicate"] },
  evidence: { type: ["string", "null"] },
  duplicateOf: { type: ["integer", "null"] },
});

/** A finding to drop, by its index: refuted, or else a duplicate of another. */
export interface Objection {
  index: number;
  duplicateOf?: number;
}

/** Asks which findings the document refutes, and which repeat another. */
export function askVerifier(
  caller: Caller,
  brief: Brief,
  findings: readonly Addition[],
  window: number | undefined,
): Promise<Parted<Objection[]>> {
  const { body, context } = brief;
  const offsets = findings.map(({ anchor, line }) => findQuote(body, anchor, line)?.start ?? 0);
  const indexesIn = (part: Span | undefined): number[] =>
    offsets.flatMap((offset, index) =>
      !part || (offset >= part.start && offset < part.end) ? [index] : [],
    );
  const prompt = (part: Span | undefined): Message[] => {
    const lines = indexesIn(part).map((index) =>
      JSON.stringify({
        number: index + 1,
        quote: findings[index]?.anchor,
        comment: findings[index]?.comment,
      }),
    );
    return [
      { role: "system", content: readAgentPrompt("verifier") },
      {
        role: "user",
        content: `${presentBrief(brief, part)}# The findings\n\n${lines.join("\n")}\n\nNow reply with the JSON object alone.`,
      },
    ];
  };
  // A finding is dropped only on evidence that is really there.
  const isEvidence = (text: unknown): boolean =>
    typeof text === "string" &&
    text.trim().length >= 8 &&
    (findQuote(body, text) !== undefined ||
      context.some((item) => item.text.includes(text.trim())));

  const ask = async (part: Span | undefined): Promise<Objection[]> => {
    const asked = indexesIn(part);
    const toObjection = ({
      number,
      verdict,
      evidence,
      duplicateOf,
    }: Record<string, unknown>): Objection[] => {
      const [index, other] = [Number(number) - 1, Number(duplicateOf) - 1];
      if (asked.includes(index) && verdict === "refuted" && isEvidence(evidence))
        return [{ index }];
      return verdict === "duplicate" &&
        asked.includes(index) &&
        asked.includes(other) &&
        other !== index
        ? [{ index, duplicateOf: other }]
        : [];
    };
    if (asked.length === 0) return [];
    const accept = (entries: unknown[]): { result: Objection[]; problems: [] } => ({
      result: entries.filter(isRecord).flatMap(toObjection),
      problems: [],
    });
    return converse(caller, { messages: prompt(part), reply: VERDICTS_REPLY, repairs: 1, accept });
  };
  return inParts({ body, window, prompt, ask });
}
