import { countWhile } from "./collections.js";
export interface Span {
  start: number;
  end: number;
}

export interface Edit extends Span {
  text: string;
}

/** Applies all edits in one pass. Insertions at one offset keep the order they were given in. */
export function splice(source: string, edits: readonly Edit[]): string {
  const parts: string[] = [];
  let cursor = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < cursor) throw new Error(`Edits overlap at offset ${edit.start}`);
    parts.push(source.slice(cursor, edit.start), edit.text);
    cursor = edit.end;
  }
  parts.push(source.slice(cursor));
  return parts.join("");
}

/** The spans are in the order of their starts. */
export function isWithin(spans: readonly Span[], offset: number): boolean {
  return offset < (spans[countWhile(spans, ({ start }) => start <= offset) - 1]?.end ?? 0);
}

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}
