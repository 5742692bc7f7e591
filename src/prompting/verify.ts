import type { Caller } from "../models/caller.js";
import { converse } from "../models/conversation.js";
import type { Message } from "../models/model.js";
import type { Brief } from "../project/brief.js";
import { isRecord } from "../support/json.js";
import type { Span } from "../support/splice.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import { inParts, type Parted } from "./parts.js";
import { readAgentPrompt } from "./personas.js";
import { presentBrief } from "./prompt.js";
import { listSchema } from "./reply-schema.js";
export const VERIFIER = "Verifier";

const VERDICTS_REPLY = listSchema("verdicts", {
  number: { type: "integer" },
  verdict: { type: "string", enum: ["keep", "refuted"] },
  evidence: { type: ["string", "null"] },
});

interface Doubted {
  path: string;
  quote: string;
  comment: string;
  span: Span | undefined;
}

/** Asks which findings the documents refute, and gives their indexes. */
export function askVerifier(
  caller: Caller,
  brief: Brief,
  findings: readonly Doubted[],
  window: number | undefined,
): Promise<Parted<number[]>> {
  const indexesIn = ({ subjects }: Brief): number[] =>
    findings.flatMap(({ path, span: { start } = { start: 0 } }, index) =>
      subjects.some(
        ({ path: shown, part }) =>
          shown === path && (!part || (start >= part.start && start < part.end)),
      )
        ? [index]
        : [],
    );
  const describe = (index: number): string => {
    const { path, quote, comment } = findings[index] as Doubted;
    const named = brief.subjects.length > 1 ? path : undefined;
    return JSON.stringify({ number: index + 1, path: named, quote, comment });
  };
  const prompt = (part: Brief): Message[] => [
    { role: "system", content: readAgentPrompt("verifier") },
    {
      role: "user",
      content: `${presentBrief(part)}# The findings\n\n${indexesIn(part).map(describe).join("\n")}\n\nNow reply with the JSON object alone.`,
    },
  ];
  // A finding is dropped only on evidence that is really there.
  const isEvidence = (text: unknown): boolean =>
    typeof text === "string" &&
    text.trim().length >= 8 &&
    (brief.subjects.some(({ document }) => findQuote(document.body, text)) ||
      brief.context.some((item) => item.text.includes(text.trim())));

  const ask = async (part: Brief): Promise<number[]> => {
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
          .filter((index) => asked.includes(index))
          // A finding that is both "refuted" and "keep" in one reply is kept.
          .filter(
            (index) =>
              !entries
                .filter(isRecord)
                .some(({ number, verdict }) => Number(number) === index + 1 && verdict === "keep"),
          ),
        problems: [],
      }),
    });
  };
  return inParts({ brief, window, prompt, ask });
}
