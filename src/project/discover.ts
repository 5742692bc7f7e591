import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { isInside, realPath, toPosix } from "../files/bounds.js";
import { repositoryAbove } from "../files/git.js";
import { gitIgnore } from "../files/git-ignore.js";
import { ownsFolder } from "../layouts/place.js";
import { UserError } from "../support/errors.js";
import { CONFIG_NAME } from "./config.js";
import { kindOf } from "./entries.js";
import { chooserFor, type Origin } from "./exclusion.js";
import { type Pattern, readPattern } from "./pattern.js";
import { type Found, search } from "./search.js";
import type { Settings } from "./settings.js";
import type { Baseline } from "./since.js";
import { REASONS, type Skipped } from "./skipped.js";

export { kindOf };

export interface InputError {
  path: string;
  message: string;
}

export interface Discovered {
  /** As the user would type them from the working directory. */
  paths: string[];
  errors: InputError[];
  skipped: Skipped[];
}

export interface ChosenDocuments extends Discovered {
  baselineOf(path: string): Promise<Baseline | undefined>;
}

/** What one of the run's patterns finds on disk. */
export interface Survey {
  pattern: Pattern;
  kind: Origin["kind"];
  found: Found[];
}

/** The error for a pattern that finds no document, or with none, for the config's `include`. */
export function matchesNothing(pattern?: string): InputError {
  const message = pattern
    ? `${pattern}: no Markdown file is there. Check the path, .gitignore and "exclude" in the config.`
    : `${CONFIG_NAME}: "include" matches no Markdown file. Correct it, or name a file.`;
  return { path: pattern ?? CONFIG_NAME, message };
}

export const isGlob = (path: string): boolean => /[*?[{]/.test(path);
export const isTaken = ({ reason }: Found): boolean => reason === undefined;

/** The hidden folder of a layout, such as `.planning`, that is or holds `path`. */
function layoutFolderAt(path: string, settings: Settings): string | undefined {
  if (path === settings.root || path === dirname(path)) return undefined;
  const name = basename(path);
  const isOwned = name.startsWith(".") && settings.layouts.some((each) => ownsFolder(each, name));
  return isOwned ? path : layoutFolderAt(dirname(path), settings);
}

/** A worktree that the main checkout ignores has `.gitignore` files of its own. */
function unseenOnDisk(
  { start }: Pattern,
  kind: Origin["kind"],
  settings: Settings,
): Origin["unseen"] {
  const { root } = settings;
  const top = repositoryAbove(start.path) ?? (isInside(root, start.path) ? root : start.path);
  const isIgnored = gitIgnore(top);
  // Many projects keep all of `.planning/` out of git. Whoever names it wants it reviewed.
  const named = kind === "config" ? undefined : layoutFolderAt(start.path, settings);
  const wanted = named && isIgnored(join(named, "any.md")) ? named : undefined;
  const isIgnoredWithin = gitIgnore(wanted ?? top);
  return (path, isFolder) => {
    const test = wanted && isInside(wanted, path) ? isIgnoredWithin : isIgnored;
    return test(path, isFolder) ? REASONS.ignored : undefined;
  };
}

/** Searches for each input, or with none, for each of the config's `include`. */
export function survey(
  inputs: readonly string[],
  settings: Settings,
  unseen?: Origin["unseen"],
): Survey[] {
  const { cwd, project } = settings;
  const isConfigured = inputs.length === 0;
  return (isConfigured ? (project.values.include ?? []) : inputs).map((text): Survey => {
    const pattern = readPattern(text, isConfigured ? project.folder : realPath(cwd));
    const onDisk = kindOf(resolve(cwd, text));
    const isFile = onDisk === "file" || (!onDisk && !isGlob(text));
    const kind = isConfigured ? "config" : isFile ? "file" : "folder or glob";
    // A file that is named is wanted even if git ignores it, but `--since` cannot tell whether it changed.
    const origin: Origin = {
      kind,
      unseen: unseen ?? (kind === "file" ? () => undefined : unseenOnDisk(pattern, kind, settings)),
    };
    const choose = chooserFor(pattern, origin, settings);
    const { start } = pattern;
    const found = kind === "file" ? [{ ...start, reason: choose(start) }] : search(pattern, choose);
    return { pattern, kind, found };
  });
}

/** Those of `found` that are skipped, unless another name or pattern has taken the same file. */
export function skippedOf(surveys: readonly Survey[], cwd: string): (Found & Skipped)[] {
  const all = surveys.flatMap(({ found }) => found);
  const listed = new Set(all.filter(isTaken).map(({ target }) => target));
  const base = realPath(cwd);
  return all.flatMap(({ reason, ...entry }) => {
    if (!reason || listed.has(entry.target) || listed.has(entry.path)) return [];
    listed.add(entry.path);
    const path = toPosix(relative(base, entry.path)) || ".";
    return { ...entry, reason, path: entry.kind === "folder" ? `${path}/` : path };
  });
}

/** The config's patterns that are no folder and reach no Markdown file, as a mistyped one does. */
export function unmatchedOf(surveys: readonly Survey[], { project }: Settings): Skipped[] {
  return surveys
    .filter(({ kind, found }) => kind === "config" && found.every(({ kind }) => kind === "folder"))
    .filter(({ pattern }) => kindOf(resolve(project.folder, pattern.text)) !== "folder")
    .map(({ pattern }) => ({ path: pattern.text, reason: REASONS.noMatch }));
}

/** Turns files, folders and globs into documents, each once. With none, the config's `include`. */
export function discover(inputs: readonly string[], settings: Settings): Discovered {
  const surveys = survey(inputs, settings);
  if (surveys.length === 0) {
    throw new UserError(
      `Name a file, a folder or a glob, as in "spec-review doc.md", or set "include" in ${CONFIG_NAME}.`,
    );
  }
  const cwd = realPath(settings.cwd);
  const byTarget = new Map<string, string>();
  for (const { pattern, kind, found } of surveys) {
    for (const { target } of found.filter(isTaken)) {
      const own = isAbsolute(pattern.text) ? target : relative(cwd, target);
      if (!byTarget.has(target))
        byTarget.set(target, toPosix(kind === "file" ? pattern.text : own));
    }
  }
  const paths = [...byTarget.values()];
  const skipped = skippedOf(surveys, cwd).map(({ path, reason }) => ({ path, reason }));
  if (inputs.length === 0 && paths.length === 0)
    return { paths, skipped, errors: [matchesNothing()] };
  const errors = surveys
    .filter(({ kind, found }) => kind !== "config" && !found.some(isTaken))
    // A commit hook names every file that changed, the log too.
    .filter(({ kind, found }) => kind !== "file" || found[0]?.reason !== REASONS.log)
    .map(({ pattern }) => matchesNothing(pattern.text));
  return { paths, errors, skipped: [...skipped, ...unmatchedOf(surveys, settings)] };
}
