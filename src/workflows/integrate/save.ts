import { type Note, notesIn, removalsOf, scratchpadsOf } from "../../markdown/scratchpad.js";
import {
  editsLeft,
  type FileEdit,
  isSettled,
  type Proposal,
} from "../../prompting/notes/proposal.js";
import { groupBy } from "../../support/collections.js";
import { UserError } from "../../support/errors.js";
import { oneLine, truncate } from "../../support/text.js";
import { threadsOf } from "../../threads/document.js";
import { editThreads } from "../../threads/edit.js";
import { applyEdits, findAll } from "../../threads/edits/locate.js";
import { reasonOf } from "../../threads/edits/refusal.js";
import { rewriteBody } from "../../threads/rewrite.js";
import { wordsKey } from "../../threads/similarity.js";
import { isWontFix } from "../../threads/thread.js";
import type { Notebook, Page } from "./notebook.js";
/** Where a note went, or why it did not. */
export interface NoteReport {
  text: string;
  outcome: Proposal["outcome"] | "failed";
  places: { path: string; section: string | null }[];
  /** The text that covers it or that it contradicts, or why it failed. */
  detail: string | null;
}

const NOTES = "Notes";

export function failed({ text }: Note, detail: string): NoteReport {
  return { text, outcome: "failed", places: [], detail };
}

function placeAt(notebook: Notebook, path: string, text: string): NoteReport["places"][number] {
  const { source, document } = notebook.pages.get(path) as Page;
  const [span] = findAll(document.body, text.slice(0, 2000) || " ");
  return {
    path: source.path,
    section: (span && document.body.sectionAt(span.end - 1).title) || null,
  };
}

const disputeOver = ({ text }: Note): string =>
  `A note says otherwise: "${truncate(oneLine(text), 2000)}"`;

/** The report on a note that an open thread already disputes. */
export function standingDispute(notebook: Notebook, note: Note): NoteReport | undefined {
  for (const [path, { document }] of notebook.pages) {
    const thread = threadsOf(document).find(
      (each) =>
        each.reviewer === NOTES &&
        (each.status === "OPEN" || isWontFix(each)) &&
        wordsKey(each.comment).startsWith(wordsKey(disputeOver(note))),
    );
    const quote = thread?.hidden?.quote ?? "";
    if (thread)
      return {
        text: note.text,
        outcome: "contradicts",
        places: [placeAt(notebook, path, quote)],
        detail: quote,
      };
  }
  return undefined;
}

async function dispute(
  notebook: Notebook,
  note: Note,
  { path, quote, comment }: Proposal,
): Promise<void> {
  await notebook.update(path, (document) => {
    const target = findAll(document.body, quote)[0] ?? quote;
    const thread = {
      reviewer: NOTES,
      severity: "HIGH",
      by: "person",
      comment: `${disputeOver(note)} ${comment}`,
      target,
    } as const;
    return editThreads(document, { add: [thread] }).document;
  });
}

async function edit(notebook: Notebook, edits: readonly FileEdit[]): Promise<void> {
  for (const [path, own] of groupBy(edits, (each) => each.path)) {
    await notebook.update(path, (document) => {
      const spans = editsLeft(document, own);
      if (typeof spans === "string")
        throw new UserError(`it has changed meanwhile, and ${reasonOf(spans)}.`);
      return applyEdits(document, spans);
    });
  }
}

/** If two notes have the same text and one was placed, only one is removed. */
async function leaveScratchpad(notebook: Notebook, placed: readonly Note[]): Promise<void> {
  await notebook.update(notebook.home, (document) => {
    const { body } = document;
    const texts = placed.map(({ text }) => text);
    const leaving = notesIn(body, scratchpadsOf(body)).filter(
      ({ text }) => texts.includes(text) && texts.splice(texts.indexOf(text), 1),
    );
    return rewriteBody(document, removalsOf(body, leaving));
  });
}

/** Saves the edits, and only then takes their notes out. A disputed note stays until a person settles it. */
export async function save(
  notebook: Notebook,
  placed: readonly { note: Note; proposal: Proposal }[],
  isFromScratchpad: boolean,
): Promise<NoteReport[]> {
  try {
    await edit(
      notebook,
      placed.flatMap(({ proposal }) => proposal.edits),
    );
    for (const { note, proposal } of placed)
      if (proposal.outcome === "contradicts") await dispute(notebook, note, proposal);
    const settled = placed.filter(({ proposal }) => isSettled(proposal)).map(({ note }) => note);
    if (isFromScratchpad) await leaveScratchpad(notebook, settled);
  } catch (error) {
    if (error instanceof UserError) return placed.map(({ note }) => failed(note, error.message));
    throw error;
  }
  return placed.map(({ note, proposal: { outcome, path, quote, edits } }) => {
    if (outcome === "unrelated") return { text: note.text, outcome, places: [], detail: null };
    const places =
      outcome === "added"
        ? edits.map((each) => placeAt(notebook, each.path, each.replace))
        : [placeAt(notebook, path, quote)];
    return {
      text: note.text,
      outcome,
      places: [...new Map(places.map((place) => [JSON.stringify(place), place])).values()],
      detail: outcome === "added" ? null : quote,
    };
  });
}
