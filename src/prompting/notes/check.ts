import * as z from "zod/mini";
import type { Note } from "../../markdown/scratchpad.js";
import type { Caller } from "../../models/caller.js";
import { converse } from "../../models/conversation.js";
import { isRecord } from "../../support/json.js";
import { oneLine, truncate } from "../../support/text.js";
import { enclose } from "../enclose.js";
import { readAgentPrompt } from "../personas.js";
import { listSchema } from "../reply-schema.js";
import { featureAfter } from "./excerpts.js";
import type { PlacingTask } from "./place.js";
import type { Proposal } from "./proposal.js";

const CHECKS_REPLY = listSchema("checks", {
  number: { type: "integer" },
  complete: { type: "boolean" },
  missing: { type: ["string", "null"] },
  path: { type: ["string", "null"] },
  quote: { type: ["string", "null"] },
});

export interface Objection {
  missing: string;
  /** Text in the documents that would still contradict the note after the edits. */
  against?: { path: string; quote: string };
}

const AGAINST = z.object({ path: z.string(), quote: z.string().check(z.regex(/\S/)) });

function objectionIn(check: Record<string, unknown> = {}): Objection | undefined {
  const against = AGAINST.safeParse(check).data;
  if (check.complete === true && !against) return undefined;
  const fallback = against ? "The two disagree." : "it was not found complete";
  return { missing: truncate(oneLine(String(check.missing ?? fallback)), 300), against };
}

/** For each note, what is wrong with its placement; undefined only where the model says that nothing is. */
export function checkProposals(
  caller: Caller,
  placed: readonly { note: Note; proposal: Proposal }[],
  task: PlacingTask,
): Promise<(Objection | undefined)[]> {
  const files = featureAfter(
    placed.flatMap(({ proposal }) => proposal.edits),
    task,
  );
  const lines = placed.map(({ note, proposal: { outcome, quote, edits } }, index) =>
    JSON.stringify({
      number: index + 1,
      note: note.text,
      ...(outcome === "covered"
        ? { alreadySays: quote }
        : { edits: edits.map(({ find, replace }) => ({ was: find, becomes: replace })) }),
    }),
  );
  return converse(caller, {
    messages: [
      { role: "system", content: readAgentPrompt("checker") },
      {
        role: "user",
        content: `${enclose("files", files)}\n\n${enclose("notes", lines.join("\n"))}\n\nNow reply with the JSON object alone.`,
      },
    ],
    reply: CHECKS_REPLY,
    repairs: 1,
    accept({ entries }) {
      const checks = placed.map((_, index) =>
        entries.filter(isRecord).find(({ number }) => Number(number) === index + 1),
      );
      return {
        result: checks.map((check) => objectionIn(check)),
        problems: checks.flatMap((check, index) =>
          check ? [] : [`note ${index + 1} has no check`],
        ),
      };
    },
  });
}
