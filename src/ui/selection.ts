import type { Span } from "../support/splice.js";

// The page runs this too, so it works on plain text and parses nothing.

/** The text that a comment is about, as the person saw it; the file may have changed since. */
export interface Selection {
  /** The first selected block or line, as source. A very long one is cut short of `length`. */
  source: string;
  length: number;
  /** Without it, `source` must occur only once. */
  place?: {
    start: number;
    /** Which of the `copies` of `source` in the text it was, from 0. */
    copy: number;
    copies: number;
    before: string;
    after: string;
  };
  /** The words picked out within it as they were shown, and which of their `count` occurrences there. */
  words?: { text: string; index: number; count: number };
  /** The end of a selection that runs over several blocks. */
  through?: string;
}

const MAX_SOURCE = 20_000;
const CONTEXT = 40;

export function positionsOf(text: string, part: string): number[] {
  const found: number[] = [];
  for (let at = part ? text.indexOf(part) : -1; at >= 0; at = text.indexOf(part, at + 1))
    found.push(at);
  return found;
}

export const withoutSpace = (text: string): string => text.replace(/\s/g, "");

export function selectBlock(text: string, { start, end }: Span): Selection {
  const source = text.slice(start, Math.min(end, start + MAX_SOURCE));
  const copies = positionsOf(text, source);
  const place = {
    start,
    copy: Math.max(copies.indexOf(start), 0),
    copies: copies.length,
    before: text.slice(Math.max(start - CONTEXT, 0), start),
    after: text.slice(end, end + CONTEXT),
  };
  return { source, length: end - start, place };
}

const paragraphsIn = (text: string): number => text.split(/\n\s*\n/).length;

/** Where the selected block is now: as it was, or else edited between the same neighbours. */
export function findBlock(text: string, { source, length, place }: Selection): Span | undefined {
  const copies = positionsOf(text, source).map((start) => ({ start, end: start + length }));
  if (copies.length === (place?.copies ?? 1)) return copies[place?.copy ?? 0];
  if (!place) return undefined;
  const { before, after } = place;
  const starts = before ? positionsOf(text, before).map((at) => at + before.length) : [0];
  const between = starts.flatMap((start) => {
    const end = after.trim() ? text.indexOf(after, start) : text.trimEnd().length;
    const now = end > start ? text.slice(start, end) : "";
    return now.trim() && paragraphsIn(now) <= paragraphsIn(source) ? [{ start, end }] : [];
  });
  if (between.length === 1) return between[0];
  // Only a copy that is new can be told from the original by one neighbour.
  const beside = copies.filter(
    ({ start, end }) =>
      (before && text.endsWith(before, start)) || (after.trim() && text.startsWith(after, end)),
  );
  return copies.length > place.copies && beside.length === 1 ? beside[0] : undefined;
}
