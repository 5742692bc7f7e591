import type { Caller } from "../models/caller.js";
import { converse } from "../models/conversation.js";
import type { Message } from "../models/model.js";
import { isRecord } from "../support/json.js";
import type { Span } from "../support/splice.js";
import { findQuote, quoteOf } from "../threads/anchoring/anchor.js";
import type { NewThread } from "../threads/edit.js";
import { inParts, type Parted } from "./parts.js";
import { readAgentPrompt } from "./personas.js";
import { type Brief, presentBrief } from "./prompt.js";
import { listSchema } from "./reply-schema.js";
export const VERIFIER = "Verifier";

const VERDICTS_REPLY = listSchema("verdicts", {
  number: { type: "integer" },
  verdict: { type: "string", enum: ["keep", "refuted"] },
  evidence: { type: ["string", "null"] },
});

/** Asks which findings the document refutes, and gives their indexes. */
export function askVerifier(
  caller: Caller,
  brief: Brief,
  findings: readonly NewThread[],
  window: number | undefined,
): Promise<Parted<number[]>> {
  const { body, context } = brief;
  const indexesIn = (part: Span | undefined): number[] =>
    findings.flatMap(({ target }, index) => {
      const offset = typeof target === "string" ? 0 : target.start;
      return !part || (offset >= part.start && offset < part.end) ? [index] : [];
    });
  const describe = (index: number): string => {
    const { target, comment } = findings[index] as NewThread;
    const quote = typeof target === "string" ? target : quoteOf(body, target).quote;
    return JSON.stringify({ number: index + 1, quote, comment });
  };
  const prompt = (part: Span | undefined): Message[] => [
    { role: "system", content: readAgentPrompt("verifier") },
    {
      role: "user",
      content: `${presentBrief(brief, part)}# The findings\n\n${indexesIn(part).map(describe).join("\n")}\n\nNow reply with the JSON object alone.`,
    },
  ];
  // A finding is dropped only on evidence that is really there.
  const isEvidence = (text: unknown): boolean =>
    typeof text === "string" &&
    text.trim().length >= 8 &&
    (findQuote(body, text) !== undefined ||
      context.some((item) => item.text.includes(text.trim())));

  const ask = async (part: Span | undefined): Promise<number[]> => {
    const asked = indexesIn(part);
    if (asked.length === 0) return [];
    return converse(caller, {
      messages: prompt(part),
      reply: VERDICTS_REPLY,
      repairs: 1,
      accept: ({ entries }) => ({
        result: entries
          .filter(isRecord)
          .filter(({ verdict, evidence }) => verdict === "refuted" && isEvidence(evidence))
          .map(({ number }) => Number(number) - 1)
          .filter((index) => asked.includes(index)),
        problems: [],
      }),
    });
  };
  return inParts({ body, window, prompt, ask });
}
