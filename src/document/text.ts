import { createHash } from "node:crypto";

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

export function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

/** How many items come before the first that fails `test`, in a list where all that pass are first. */
export function countWhile<T>(items: ArrayLike<T>, test: (item: T) => boolean): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Orders by code unit, so that the result is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function digest(...parts: unknown[]): string {
  const hash = createHash("sha256");
  for (const part of parts) {
    const text = typeof part === "string" ? part : JSON.stringify(part ?? null);
    hash.update(`${text.length}:`).update(text);
  }
  return hash.digest("hex");
}

export function shortDigest(length: number, ...parts: unknown[]): string {
  const number = Number.parseInt(digest(...parts).slice(0, 13), 16);
  return number.toString(36).padStart(length, "0").slice(-length);
}

const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069\ufeff]/gu;

const COLOUR_CODE = /\p{Cc}\[[\d;]{0,20}m/gu;

/** One line with no control or direction-override characters: safe for a terminal or a log. */
export function oneLine(text: string): string {
  return text
    .toWellFormed()
    .replace(/\s/g, " ")
    .replace(COLOUR_CODE, "")
    .replace(UNPRINTABLE, "")
    .replace(/ +/g, " ")
    .trim();
}

/** Shows control characters other than tabs and line feeds as a visible stand-in. */
export function printable(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(UNPRINTABLE, (character) => ("\t\n".includes(character) ? character : "\ufffd"));
}

export function truncate(text: string, length: number): string {
  if (text.length <= length) return text;
  const head = text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "");
  const lastSpace = head.lastIndexOf(" ");
  return `${lastSpace > length * 0.7 ? head.slice(0, lastSpace) : head}…`;
}

/** `toLocaleString` would cost 20 ms to load its locale. */
export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ",");
}

export function plural(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
}
