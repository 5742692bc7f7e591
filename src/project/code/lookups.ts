import { estimateTokens } from "../../models/tokens.js";
import { groupBy } from "../../support/collections.js";
import { isRecord } from "../../support/json.js";
import { truncate } from "../../support/text.js";
import { mapOf } from "./map.js";
import { type Excerpt, linesOf } from "./opening.js";
import type { Repository } from "./repository.js";
/** What a model may ask to see. It runs nothing itself. */
export type Lookup =
  { read: string; from?: number; to?: number } | { search: string } | { list: string };

export interface Found {
  text: string;
  /** The files that the text comes from. */
  files: Omit<Excerpt, "text">[];
}

const MAX_MATCHES = 40;
const MAX_MATCHES_A_FILE = 6;

export function readLookup(entry: unknown): Lookup | undefined {
  if (!isRecord(entry)) return undefined;
  const line = (value: unknown): number | undefined =>
    Number.isInteger(value) && Number(value) > 0 ? Number(value) : undefined;
  const text = (value: unknown): string =>
    typeof value === "string" && !/[\0\r\n]/.test(value.trim()) ? value.trim().slice(0, 300) : "";
  if (text(entry.read))
    return { read: text(entry.read), from: line(entry.from), to: line(entry.to) };
  if (text(entry.search)) return { search: text(entry.search) };
  return typeof entry.list === "string" ? { list: text(entry.list) } : undefined;
}

export function readRange(
  repository: Pick<Repository, "pathOf" | "read">,
  { read: written, from = 1, to = Infinity }: Extract<Lookup, { read: string }>,
  room: number,
): Found {
  const path = repository.pathOf(written);
  const text = repository.read(path);
  if (text === undefined) return { text: "There is no such file that may be read.", files: [] };
  const lines = text.split("\n");
  if (from > lines.length) return { text: `It has ${lines.length} lines.`, files: [] };
  let last = Math.max(Math.min(to, lines.length), from);
  while (last > from && estimateTokens(linesOf(lines, from, last)) > room)
    last = from + Math.floor((last - from) * 0.85);
  return {
    text: linesOf(lines, from, last),
    files: [{ path, sent: from === 1 && last === lines.length ? "whole" : "excerpt" }],
  };
}

function search(repository: Repository, wanted: string, room: number): Found {
  const all = repository.search(wanted);
  let left = room;
  const shown = [...groupBy(all, ({ path }) => path).values()]
    .flatMap((matches) => matches.slice(0, MAX_MATCHES_A_FILE))
    .slice(0, MAX_MATCHES)
    .map(({ path, line, text }) => ({
      path,
      text: `${path}:${line}: ${truncate(text.trim(), 160)}`,
    }))
    .filter(({ text }) => {
      left -= estimateTokens(text);
      return left >= 0;
    });
  const more =
    all.length > shown.length ? [`(${all.length - shown.length} more lines match.)`] : [];
  return {
    text: [...shown.map(({ text }) => text), ...more].join("\n") || "Nothing matches.",
    files: shown.map(({ path }) => ({ path, sent: "excerpt" })),
  };
}

/** Answers in about `room` tokens at most. */
export function lookUp(repository: Repository, lookup: Lookup, room: number): Found {
  if ("search" in lookup) return search(repository, lookup.search, room);
  const path = repository.pathOf("read" in lookup ? lookup.read : lookup.list);
  if (repository.isNotCheckedOut(path))
    return { text: "It lies in a submodule that is not checked out, so it may exist.", files: [] };
  if ("read" in lookup) return readRange(repository, lookup, room);
  const listing = mapOf(repository.files, path.replace(/^\.$/, ""));
  return { text: truncate(listing, room * 4) || "There is no such folder.", files: [] };
}
