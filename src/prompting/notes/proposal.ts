import * as z from "zod/mini";
import type { Body } from "../../markdown/body.js";
import { groupBy } from "../../support/collections.js";
import type { Edit, Span } from "../../support/splice.js";
import { oneLine, truncate } from "../../support/text.js";
import type { Document } from "../../threads/document.js";
import { findAll, joinEdits, keepsThreads, locateEdit } from "../../threads/edits/locate.js";
import { refusal } from "../../threads/edits/refusal.js";
import { type BodyEdit, faultOfAll, sizesOf } from "../../threads/edits/together.js";
import { wordsKey } from "../../threads/similarity.js";
import { strictObject } from "../reply-schema.js";
/** How many linked files one group of notes may edit. The feature's own files do not count. */
export const MAX_FILES_A_GROUP = 3;
const OUTCOMES = ["added", "covered", "contradicts", "unrelated"] as const;
const ALLOWANCE = 500;

export interface FileEdit {
  path: string;
  find: string;
  replace: string;
}

/** What a model proposes to do with one note. */
export interface Proposal {
  outcome: (typeof OUTCOMES)[number];
  /** The text that covers the note, or that it contradicts. */
  path: string;
  quote: string;
  comment: string;
  edits: FileEdit[];
}

/** The documents say what the note does, so it may leave the scratchpad. */
export const isSettled = ({ outcome }: { outcome: string }): boolean =>
  outcome === "added" || outcome === "covered";

export const PROPOSAL_FIELDS = {
  number: { type: "integer" },
  outcome: { type: "string", enum: OUTCOMES },
  path: { type: ["string", "null"] },
  quote: { type: ["string", "null"] },
  comment: { type: ["string", "null"] },
  edits: {
    type: "array",
    items: strictObject({
      path: { type: "string" },
      find: { type: "string" },
      replace: { type: "string" },
    }),
  },
};

const TEXT = z.catch(z.string(), "");
const EDIT = z.object({ path: TEXT, find: TEXT, replace: TEXT });
const PROPOSAL = z.object({ outcome: z.enum(OUTCOMES), path: TEXT, quote: TEXT, comment: TEXT });

export function readProposal(entry: Record<string, unknown>): Proposal | string {
  const { data } = PROPOSAL.safeParse(entry);
  if (!data) return `"outcome" must be one of ${OUTCOMES.join(", ")}`;
  const given = data.outcome === "added" && Array.isArray(entry.edits) ? entry.edits : [];
  const edits = given.flatMap((edit) => EDIT.safeParse(edit).data ?? []);
  return { ...data, comment: truncate(oneLine(data.comment), 500), edits };
}

/** The replacement is there already, as after a run that was cut short. */
export function isMade(body: Body, { find, replace }: FileEdit): boolean {
  // A short text could be there by chance, and its note would then be lost.
  const [made, twice] = replace.trim().length >= 16 ? findAll(body, replace.slice(0, 4000)) : [];
  const unchanged = find.trim() ? findAll(body, find.slice(0, 4000)) : [];
  const isInside = ({ start, end }: Span): boolean =>
    made !== undefined && start >= made.start && end <= made.end;
  return (
    made !== undefined &&
    !twice &&
    wordsKey(find) !== wordsKey(replace) &&
    unchanged.every(isInside)
  );
}

/** The spans that one file's edits have yet to change, or why they cannot be made. */
export function editsLeft(document: Document, edits: readonly FileEdit[]): Edit[] | string {
  let all: Edit[] = [];
  for (const entry of edits.filter((each) => !isMade(document.body, each))) {
    const edit = locateEdit(document.body, entry);
    if (typeof edit === "string") return edit;
    const joined = joinEdits(all, [edit]);
    if (!joined)
      return refusal(
        "its edits overlap each other or another note's",
        "make them one edit, and repeat it exactly for each note that it serves",
      );
    all = joined;
  }
  return keepsThreads(document, all) ? all : "its edits would swallow or alter a thread";
}

/** Why a placement cannot be carried out beside the edits already accepted, if it cannot. */
export function faultOf(
  { outcome, path, quote, edits }: Proposal,
  accepted: readonly FileEdit[],
  files: ReadonlyMap<string, { document: Document; depth: number }>,
  notesLength: number,
): string | undefined {
  if (outcome === "unrelated") return undefined;
  const documentAt = (each: string): Document | undefined => files.get(each)?.document;
  const unknown = (outcome === "added" ? edits.map((edit) => edit.path) : [path]).find(
    (each) => !documentAt(each),
  );
  if (unknown !== undefined) return `${JSON.stringify(unknown)} is not one of the files`;
  if (outcome !== "added") {
    const isThere =
      quote.trim().length >= 4 && findAll((documentAt(path) as Document).body, quote).length > 0;
    return isThere
      ? undefined
      : refusal(`its "quote" is not in ${JSON.stringify(path)}`, "copy it exactly");
  }
  if (edits.length === 0 || edits.length > 20) return "it needs between 1 and 20 edits";
  const byFile = groupBy([...accepted, ...edits], (edit) => edit.path);
  if ([...byFile.keys()].filter((file) => files.get(file)?.depth).length > MAX_FILES_A_GROUP)
    return `these notes may change at most ${MAX_FILES_A_GROUP} files outside the feature`;
  const located: BodyEdit[] = [];
  for (const [file, all] of byFile) {
    const document = documentAt(file) as Document;
    const spans = editsLeft(document, all);
    if (typeof spans === "string") return spans;
    located.push(...spans.map((span) => ({ ...span, body: document.body })));
  }
  for (const { growth, removed } of sizesOf(located).values())
    if (growth > ALLOWANCE + 3 * notesLength || removed > ALLOWANCE + notesLength)
      return "it adds or deletes far more than the notes call for";
  return faultOfAll(located);
}
