/** Checks on all the edits at once: text that one edit deletes and another writes has only moved. */
import type { Body } from "../../markdown/body.js";
import type { Edit } from "../../support/splice.js";
import { oneLine, truncate } from "../../support/text.js";
import { growthOf, rewriteOf } from "./locate.js";
import { foldPunctuation } from "./punctuation.js";
import { refusal } from "./refusal.js";
import { findStandIn } from "./stand-in.js";

export interface BodyEdit extends Edit {
  body: Body;
}

/** A line must be this long to count as moved. A shorter one could be in two edits by chance. */
const MIN_MOVED_LINE = 12;

const linesRemovedBy = ({ body, start, end }: BodyEdit): string[] =>
  body.text
    .slice(start, end)
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(({ length }) => length >= MIN_MOVED_LINE);

const titlesIn = (text: string): string[] =>
  (text.match(/(?<=^#{1,6} ).*/gm) ?? []).map((title) => foldPunctuation(title.trim()));

/** A heading is not lost if its edit renames it, or another edit writes it, at any level. */
function headingsLost(edits: readonly BodyEdit[]): number {
  const titles = edits.map((edit) => {
    const { sections, lines } = edit.body;
    const { before, after } = rewriteOf(edit.body, edit);
    // `# install` in a shell listing looks like a heading, and is none.
    const real = sections.flatMap(({ start }) => titlesIn(lines.text(lines.numberAt(start))));
    return [titlesIn(before).filter((each) => real.includes(each)), titlesIn(after)] as const;
  });
  const written = new Set(
    titles.flatMap(([old, now]) => now.filter((each) => !old.includes(each))),
  );
  return titles.reduce((sum, [old, now]) => {
    const moved = old.filter((each) => !now.includes(each) && written.has(each));
    return sum + Math.max(old.length - now.length - moved.length, 0);
  }, 0);
}

export function faultOfAll(
  edits: readonly BodyEdit[],
  mayDeleteHeading = false,
): string | undefined {
  const rewrites = edits.map((edit) => rewriteOf(edit.body, edit));
  const note = findStandIn(rewrites);
  if (note)
    return refusal(
      `it puts the note ${JSON.stringify(truncate(note, 80))} in place of text`,
      '"replace" is written as it stands: spell out all that stays, or quote less in "find"',
    );
  return headingsLost(edits) > (mayDeleteHeading ? 1 : 0)
    ? refusal(
        "it deletes a heading that it was not asked about",
        "to move one, write it at its new place in another edit",
      )
    : undefined;
}

/** The edits, with the author's own quotes and dashes in each line that they move. */
export function keepMovedPunctuation<Each extends BodyEdit>(edits: readonly Each[]): Each[] {
  return edits.map((edit) => {
    let { text } = edit;
    for (const line of edits.filter((other) => other !== edit).flatMap(linesRemovedBy)) {
      const at = text.includes(line) ? -1 : foldPunctuation(text).indexOf(foldPunctuation(line));
      if (at >= 0) text = text.slice(0, at) + line + text.slice(at + line.length);
    }
    return { ...edit, text };
  });
}

/** For each document, how much it grows and how much of it is rewritten, apart from lines that only move. */
export function sizesOf(
  edits: readonly BodyEdit[],
): Map<Body, { growth: number; removed: number }> {
  const sized = edits.map((edit) => ({
    edit,
    written: oneLine(foldPunctuation(edit.text)),
    growth: growthOf([edit]),
    removed: edit.end - edit.start,
  }));
  for (const from of sized)
    for (const line of linesRemovedBy(from.edit).map((each) => oneLine(foldPunctuation(each)))) {
      const to = sized.find((each) => each !== from && each.written.includes(line));
      if (!to) continue;
      to.written = to.written.replace(line, "");
      to.growth -= line.length;
      from.growth += line.length;
      from.removed -= line.length;
    }
  const sizes = new Map<Body, { growth: number; removed: number }>();
  for (const { edit, growth, removed } of sized) {
    const sum = sizes.get(edit.body) ?? { growth: 0, removed: 0 };
    sizes.set(edit.body, { growth: sum.growth + growth, removed: sum.removed + removed });
  }
  return sizes;
}
