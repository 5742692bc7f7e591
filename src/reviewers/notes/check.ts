import type { Note } from "../../markdown/scratchpad.js";
import type { Caller } from "../../models/caller.js";
import { converse } from "../../models/conversation.js";
import { isRecord } from "../../support/json.js";
import { oneLine, truncate } from "../../support/text.js";
import { enclose } from "../enclose.js";
import { readAgentPrompt } from "../personas.js";
import { listSchema } from "../reply-schema.js";
import type { Placement } from "./placement.js";
export const CHECKER = "Checker";

const CHECKS_REPLY = listSchema("checks", {
  number: { type: "integer" },
  complete: { type: "boolean" },
  missing: { type: ["string", "null"] },
});

/** For each note, what its placement leaves out; undefined only where the model says that nothing is. */
export function checkPlacements(
  caller: Caller,
  placed: readonly { note: Note; placement: Placement }[],
): Promise<(string | undefined)[]> {
  const lines = placed.map(({ note, placement: { outcome, quote, edits } }, index) =>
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
        content: `${enclose("notes", lines.join("\n"))}\n\nNow reply with the JSON object alone.`,
      },
    ],
    reply: CHECKS_REPLY,
    repairs: 1,
    accept({ entries }) {
      const checks = placed.map((_, index) =>
        entries.filter(isRecord).find(({ number }) => Number(number) === index + 1),
      );
      return {
        result: checks.map((check) =>
          check?.complete === true
            ? undefined
            : truncate(oneLine(String(check?.missing ?? "it was not found complete")), 300),
        ),
        problems: checks.flatMap((check, index) =>
          check ? [] : [`note ${index + 1} has no check`],
        ),
      };
    },
  });
}
