import { relative, resolve } from "node:path";
import picomatch from "picomatch";
import { isInside, toPosix } from "../files/bounds.js";
import { type Entry, entryAt, kindOf } from "./entries.js";

/** A file, a folder or a glob that says which documents are wanted. */
export interface Pattern {
  text: string;
  /** The part before the first wildcard. */
  start: Entry;
  /** Whether it matches a file, or may match something in a folder. */
  reaches(entry: Pick<Entry, "path" | "kind">): boolean;
  /** Whether it matches a file with no wildcard standing for a hidden name. */
  reachesInPlainSight(path: string): boolean;
  /** Whether it ends in `*` and matches only a folder that the file is in, as `docs/*` does `docs/old/a.md`. */
  stopsAbove(path: string): boolean;
}

function matcherFrom(start: string, glob: string, dot: boolean): (path: string) => boolean {
  const matches = picomatch(glob ? [glob, `${glob.replace(/\/$/, "")}/**`] : "**", { dot });
  return (path) =>
    path === start ? !glob : isInside(start, path) && matches(toPosix(relative(start, path)));
}

/** Matches what a glob names, and everything in a folder that it names. */
export function globMatcher(
  patterns: readonly string[],
  base: string,
  dot = false,
): (file: string) => boolean {
  const matchers = patterns.map((pattern) => {
    const { base: folder, glob } = picomatch.scan(toPosix(pattern), { unescape: true });
    const matches = matcherFrom(resolve(base, folder), glob, dot);
    // Brackets and braces can be part of a real name too.
    const literal = resolve(base, pattern);
    return (file: string): boolean => file === literal || matches(file);
  });
  return (file) => matchers.some((matches) => matches(file));
}

/** Matchers for the names that a glob starts with, up to one that may stand for several, as `**` does. */
function leadingNames(glob: string): ((name: string) => boolean)[] {
  const parts = glob.split("/");
  const open = parts.findIndex((part) => /^\.?$|\*\*|[{([\\]/.test(part));
  return (open < 0 ? parts : parts.slice(0, open)).map((part) =>
    picomatch(part, { dot: true, nonegate: true }),
  );
}

export function readPattern(text: string, base: string): Pattern {
  const scanned = picomatch.scan(toPosix(text), { unescape: true });
  // "!drafts/**" is no way to exclude, and must not be read as "drafts/**".
  const isLiteral = scanned.negated || kindOf(resolve(base, text)) !== undefined;
  const glob = isLiteral ? "" : scanned.glob;
  const start = entryAt(resolve(base, isLiteral ? text : scanned.base));
  const matches = matcherFrom(start.path, glob, true);
  const matchesItself = picomatch(glob.endsWith("*") ? glob : "**", { dot: true });
  const names = leadingNames(glob);
  const mayHoldMatch = (folder: string): boolean =>
    folder === start.path ||
    toPosix(relative(start.path, folder))
      .split("/")
      .every((name, depth) => names[depth]?.(name) ?? true);
  return {
    text,
    start,
    reaches: ({ path, kind }) => (kind === "folder" ? mayHoldMatch(path) : matches(path)),
    reachesInPlainSight: matcherFrom(start.path, glob, false),
    stopsAbove: (path) => glob !== "" && !matchesItself(toPosix(relative(start.path, path))),
  };
}
