import type { Body } from "../../markdown/body.js";
import type { Edit } from "../../support/splice.js";

const BLANK = /^[\s>]*$/;
/** What is left of a line whose words are gone: a bullet, a checkbox, a heading's or a row's marks. */
const BARE = /^[\s>|]*(?:(?:[-+*]|\d{1,9}[.)]|#{1,6})\s*(?:\[[ xX]\]\s*)?)?$/;

/** Widens each deletion that empties its lines to those lines, and to the blank lines that set them apart. */
export function widenDeletions({ text, lines }: Body, edits: readonly Edit[]): Edit[] {
  const lineStart = (offset: number, down = 0): number =>
    lines.start(lines.numberAt(offset) + down);
  const above = (offset: number): string =>
    offset > 0 ? text.slice(lineStart(offset - 1), offset) : "";
  const below = (offset: number): string =>
    offset < text.length ? text.slice(offset, lineStart(offset, 1)) : "";
  const others: Edit[] = [];
  const runs: Edit[] = [];
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    const [start, end] = [lineStart(edit.start), lineStart(edit.end, 1)];
    const isEmptied =
      !edit.text.trim() &&
      text.slice(edit.start, edit.end).trim() &&
      BARE.test(text.slice(start, edit.start) + text.slice(edit.end, end)) &&
      !edits.some((other) => other !== edit && other.start < end && other.end >= start);
    const last = runs.at(-1);
    const isBetween = (other: Edit): boolean => other.end >= (last?.end ?? 0);
    if (!isEmptied) others.push(edit);
    else if (last && BLANK.test(text.slice(last.end, start)) && !others.some(isBetween))
      last.end = end;
    else runs.push({ start, end, text: "" });
  }
  for (const run of runs) {
    const [before, after] = [above(run.start), below(run.end)];
    if (!BLANK.test(before) || !BLANK.test(after)) continue;
    let { start, end } = run;
    // At the top of a file or of a blockquote, the blank line to drop is the one below.
    if (!before || after.trim().length > before.trim().length)
      while (after && below(end) === after) end += after.length;
    else while (above(start) === before) start -= before.length;
    if (!others.some((other) => other.start < end && other.end > start))
      Object.assign(run, { start, end });
  }
  return [...others, ...runs];
}
