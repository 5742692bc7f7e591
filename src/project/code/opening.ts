import { posix } from "node:path";
import { estimateTokens } from "../../models/tokens.js";
import { compareText, groupBy } from "../../support/collections.js";
import { truncate } from "../../support/text.js";
import { namesIn, pathsIn } from "./mentions.js";
import type { Repository } from "./repository.js";
/** Some or all of a file, as it is sent. */
export interface Excerpt {
  path: string;
  sent: "whole" | "excerpt";
  text: string;
}

const GUIDES = ["AGENTS.md", "CLAUDE.md"];
const MAX_FILES = 40;
/** A name in more files than this says nothing about which of them matter. */
const COMMON = 30;
const LEAST_ROOM = 150;
const GENERATED =
  /(?:^|\/)(?:vendor|node_modules|dist|third_party)\/|\.(?:min\.\w+|map|lock|sum|snap|svg)$|-lock\.\w+$/;
const TEST = /(?:^|[/_.-])(?:tests?|specs?|__tests__|testdata|fixtures?)[/_.-]/i;

export function linesOf(lines: readonly string[], from: number, to: number): string {
  return `[lines ${from} to ${to} of ${lines.length}]\n${lines
    .slice(from - 1, to)
    .map((line) => truncate(line, 400))
    .join("\n")}`;
}

/** The lines around the names, with as much around each as fits. With none there, the file's start. */
function partsThatMatter(text: string, names: readonly string[], room: number): string {
  const lines = text.split("\n");
  const found = names.flatMap((name) =>
    lines.flatMap((line, index) => (line.includes(name) ? [index + 1] : [])).slice(0, 6),
  );
  for (let reach = 60, count = Math.max(found.length, 1); count > 0; ) {
    const ranges: [number, number][] = [];
    for (const line of (found.length > 0 ? found.slice(0, count) : [1]).sort((a, b) => a - b)) {
      const [from, to] = [
        Math.max(line - Math.ceil(reach / 3), 1),
        Math.min(line + reach, lines.length),
      ];
      const last = ranges.at(-1);
      if (last && from <= last[1] + 1) last[1] = to;
      else ranges.push([from, to]);
    }
    const parts = ranges.map(([from, to]) => linesOf(lines, from, to)).join("\n");
    if (estimateTokens(parts) <= room) return parts;
    if (reach > 8) reach = Math.floor(reach * 0.7);
    else count = Math.floor(count * 0.7);
  }
  return "";
}

function filesAt(repository: Repository, written: readonly string[]): string[] {
  const byName = groupBy(repository.files, (path) => path.slice(path.lastIndexOf("/") + 1));
  return written.flatMap((path) => {
    const matches = (byName.get(posix.basename(path)) ?? []).filter((file) =>
      `/${file}`.endsWith(`/${path}`),
    );
    if (matches.includes(path)) return [path];
    return matches.length <= 3 ? matches : [];
  });
}

/** The files that the documents name by path, file name or identifier, the most telling first. */
function rank(repository: Repository, text: string): { paths: string[]; names: string[] } {
  const named = filesAt(repository, pathsIn(text));
  // Searching for a file's name finds the files that import it.
  const stems = named
    .map((path) => posix.parse(path).name)
    .filter((stem) => /^[\w-]{6,}$/.test(stem))
    .slice(0, 20);
  const holders = repository
    .filesNaming([...new Set([...namesIn(text), ...stems])], COMMON)
    .sort(([a, some], [b, others]) => some.length - others.length || compareText(a, b));
  const scores = new Map(named.map((path) => [path, 3]));
  for (const [, paths] of holders)
    for (const path of paths)
      scores.set(path, (scores.get(path) ?? 0) + 1 / Math.sqrt(paths.length));
  const weight = (path: string): number => (scores.get(path) ?? 0) * (TEST.test(path) ? 0.3 : 1);
  const paths = [...scores.keys()]
    .filter((path) => !GENERATED.test(path))
    .sort((a, b) => weight(b) - weight(a) || compareText(a, b));
  return { paths: paths.slice(0, MAX_FILES), names: holders.map(([name]) => name) };
}

/** The code that a reviewer starts with: whole files if they all fit, else the parts of long ones that matter. */
export function openingFor(
  repository: Repository,
  text: string,
  budget: number,
  alreadySent: readonly string[],
): Excerpt[] {
  const { paths, names } = rank(repository, text);
  const guide = GUIDES.find((path) => repository.read(path) !== undefined);
  const files = [...(guide ? [guide] : []), ...paths].flatMap((path) => {
    const whole = alreadySent.includes(path) ? undefined : repository.read(path);
    return whole === undefined ? [] : [{ path, whole, size: estimateTokens(whole) }];
  });
  let left = budget;
  let wanted = files.reduce((sum, { size }) => sum + size, 0);
  return files.flatMap(({ path, whole, size }): Excerpt[] => {
    const room = wanted <= left ? left : left / (path === guide ? 12 : 4);
    wanted -= size;
    const fits = size <= room;
    const sent = fits ? whole : room < LEAST_ROOM ? "" : partsThatMatter(whole, names, room * 0.7);
    left -= estimateTokens(sent);
    return sent === "" ? [] : [{ path, sent: fits ? "whole" : "excerpt", text: sent }];
  });
}
