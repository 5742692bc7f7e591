import { countLineEnds } from "../markdown/lines.js";
import { type Edit, overlaps, splice } from "../support/splice.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import { masked, secretsOf } from "../threads/anchoring/masking.js";
import { LineMap } from "../threads/document.js";
import { checkEdits } from "../threads/edits/check.js";
import { widenDeletions } from "../threads/edits/deletions.js";
import { joinEdits } from "../threads/edits/locate.js";
import { pathOfEdit } from "../threads/edits/suggestions.js";
import type { ThreadInfo } from "../threads/list.js";
import type { Named } from "../threads/named.js";

/** Formats count columns in different units, so a position has the text that precedes it on its line. */
export interface Position {
  line: number;
  before: string;
}

/** A range of a file as it is on disk, threads included, and its new text. `end` is exclusive. */
export interface Replacement {
  path: string;
  start: Position;
  end: Position;
  text: string;
  /** The same change as whole lines, from `start.line` to `lastLine`. */
  lastLine: number;
  newLines: string;
}

/** A suggestion as a tool other than `accept` can apply it. */
export interface Fix {
  replacements: Replacement[];
  /** All of them as one range, if they are close together in the thread's own document. */
  single?: Replacement;
}

/** A longer range would bury the change in lines that it only repeats. */
const MAX_SINGLE_LINES = 30;

function toReplacement({ path, document }: Named, given: readonly Edit[]): Replacement | undefined {
  const { body, clusters, bom, lacksFinalLineEnd } = document;
  const { lines } = body;
  // As in `accept`, deleting all of an item's words deletes its bullet too.
  const edits = widenDeletions(body, given);
  const start = Math.min(...edits.map((edit) => edit.start));
  const end = Math.max(...edits.map((edit) => edit.end));
  const text = splice(body.text.slice(0, end), edits).slice(start);
  const [from, endLineStart] = [
    lines.start(lines.numberAt(start)),
    lines.start(lines.numberAt(end)),
  ];
  const head = body.text.slice(from, start) + text;
  const endsWithLine = end > from && end === endLineStart && /^$|\n$/.test(head);
  const to = endsWithLine ? end : lines.start(lines.numberAt(end) + 1);
  const newLines = head + body.text.slice(end, to);

  const holdsThread = clusters.some(({ at }) => at > from && at < to);
  const holdsSecret =
    secretsOf(body).some((secret) =>
      overlaps({ start: secret.hiddenFrom, end: secret.end }, { start: from, end: to }),
    ) || masked(body, newLines) !== newLines;
  // Tools disagree on whether a byte order mark is a column, and a lone CR a line end.
  const isAmbiguous = (bom !== "" && from === 0) || /\r(?!\n)/.test(body.text.slice(0, to));
  const isPastEnd = lacksFinalLineEnd && end === body.text.length;
  if (holdsThread || holdsSecret || isAmbiguous || isPastEnd) return undefined;

  const line = new LineMap(document).fileLineAt(start);
  const lineAt = (offset: number): number => line + countLineEnds(body.text.slice(from, offset));
  return {
    path,
    start: { line, before: body.text.slice(from, start) },
    end: { line: lineAt(end), before: body.text.slice(endLineStart, end) },
    text,
    lastLine: lineAt(to) - 1,
    newLines,
  };
}

/** Where a thread's suggestion lies in `files`. Undefined unless every one of its edits can be made. */
export function locateFix(
  path: string,
  thread: ThreadInfo,
  files: readonly Named[],
): Fix | undefined {
  const entries = thread.edits.map((edit) => ({ ...edit, path: pathOfEdit(path, edit) }));
  const home = files.find((file) => file.path === path);
  const isKnown = entries.every((edit) => files.some((file) => file.path === edit.path));
  if (!home || !isKnown || entries.length === 0 || thread.outdated) return undefined;
  const target = thread.quote ? findQuote(home.document.body, thread.quote) : undefined;
  const edits = checkEdits(entries, { ...home, target, at: 0, thread }, files, true);
  if (typeof edits === "string") return undefined;

  const replacements = files.flatMap((file) => {
    const own = edits.filter((edit) => edit.path === file.path);
    return joinEdits([], own)?.map((edit) => toReplacement(file, [edit])) ?? [undefined];
  });
  if (!replacements.every((each) => each !== undefined)) return undefined;
  const all = edits.every((edit) => edit.path === path) ? toReplacement(home, edits) : undefined;
  const isShort = all && all.lastLine - all.start.line < MAX_SINGLE_LINES;
  return { replacements, single: isShort ? all : undefined };
}
