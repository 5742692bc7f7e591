import type { Note } from "../../markdown/scratchpad.js";
import type { Caller } from "../../models/caller.js";
import { converse } from "../../models/conversation.js";
import { ModelError } from "../../models/model.js";
import { estimateTokens } from "../../models/tokens.js";
import { groupBy } from "../../support/collections.js";
import { isRecord } from "../../support/json.js";
import { enclose } from "../enclose.js";
import { GROUPS_REPLY } from "../group.js";
import { readAgentPrompt } from "../personas.js";
export const SORTER = "Sorter";
const MAX_WORDS = 600;

export function describeNotes(notes: readonly Note[]): string {
  return enclose(
    "notes",
    notes
      .map(({ text, topic }, index) => JSON.stringify({ number: index + 1, topic, text }))
      .join("\n"),
  );
}

/** The author's wishes are the one part of a prompt that is an instruction from them. */
export function describeGrouping(grouping: string | undefined): string {
  return grouping
    ? `The author wants things arranged like this: ${JSON.stringify(grouping)}\n\n`
    : "";
}

/** Cuts a group between notes, wherever it would pass the limit. */
function withinLimit(notes: readonly Note[]): Note[][] {
  const groups: Note[][] = [];
  let words = Infinity;
  for (const note of notes) {
    const count = Math.max(note.text.split(/\s+/).length, estimateTokens(note.text) / 2);
    if (words + count > MAX_WORDS) {
      groups.push([]);
      words = 0;
    }
    groups.at(-1)?.push(note);
    words += count;
  }
  return groups;
}

/** The notes by topic. Whatever the model says, or if it fails, each is in exactly one group. */
export async function sortNotes(
  caller: Caller,
  notes: readonly Note[],
  grouping: string | undefined,
): Promise<Note[][]> {
  if (notes.length < 2) return withinLimit(notes);
  const topics = await converse(caller, {
    messages: [
      { role: "system", content: readAgentPrompt("sorter") },
      {
        role: "user",
        content: `${describeGrouping(grouping)}${describeNotes(notes)}\n\nNow reply with the JSON object alone.`,
      },
    ],
    reply: GROUPS_REPLY,
    repairs: 1,
    accept: ({ entries }) => ({
      result: entries.map((entry) => [isRecord(entry) ? entry.numbers : entry].flat().map(Number)),
      problems: [],
    }),
  }).catch((error: unknown) => {
    if (error instanceof ModelError) return [];
    throw error;
  });
  const byTopic = groupBy(notes, (note) =>
    topics.findIndex((numbers) => numbers.includes(notes.indexOf(note) + 1)),
  );
  return [...byTopic.values()].flatMap(withinLimit);
}
