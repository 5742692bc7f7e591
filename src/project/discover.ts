import { statSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import { isInside, isPermitted, realPath, toPosix } from "../files/bounds.js";
import { UserError } from "../support/errors.js";
import { CONFIG_NAME } from "./config.js";
import type { Skipped } from "./exclusion.js";
import type { Settings } from "./settings.js";
import type { Baseline } from "./since.js";

export interface InputError {
  path: string;
  message: string;
}

export interface Discovered {
  /** As the user would type them from the working directory. */
  paths: string[];
  errors: InputError[];
}

export interface ChosenDocuments extends Discovered {
  skipped: Skipped[];
  baselineOf(path: string): Promise<Baseline | undefined>;
}

/** The error for a pattern that finds no document, or with none, for the config's `include`. */
export function matchesNothing(pattern?: string): InputError {
  const message = pattern
    ? `${pattern}: no Markdown file is there. Check the path, .gitignore and "exclude" in the config.`
    : `${CONFIG_NAME}: "include" matches no Markdown file. Correct it, or name a file.`;
  return { path: pattern ?? CONFIG_NAME, message };
}

export function kindOf(path: string): "folder" | "file" | undefined {
  try {
    return statSync(path).isDirectory() ? "folder" : "file";
  } catch {
    return undefined;
  }
}

/** The Markdown files in a folder or matching a glob, as absolute paths. */
export async function expand(pattern: string, base: string, settings: Settings): Promise<string[]> {
  const [{ glob }, { gitIgnore }, { documentChooser }] = await Promise.all([
    import("tinyglobby"),
    import("../files/git-ignore.js"),
    import("./exclusion.js"),
  ]);
  const { root } = settings;
  const isFolder = kindOf(resolve(base, pattern)) === "folder";
  const cwd = realPath(isFolder ? resolve(base, pattern) : base);
  const found = await glob(isFolder ? "**/*" : toPosix(pattern), {
    cwd,
    absolute: true,
    dot: true,
    followSymbolicLinks: false,
    ignore: ["**/node_modules/**", "**/.git/**", "**/.{venv,cache,next,tox}/**"],
  });
  const choose = documentChooser([isFolder ? "." : pattern], cwd, settings);
  const isIgnored = gitIgnore(isInside(root, cwd) ? root : cwd);
  return found
    .filter((path) => choose(resolve(path)) === true)
    .filter((path) => !isIgnored(resolve(path)))
    .sort();
}

/** Turns files, folders and globs into documents, each once. With none, the config's `include`. */
export async function discover(inputs: readonly string[], settings: Settings): Promise<Discovered> {
  const { cwd, root, project } = settings;
  const isConfigured = inputs.length === 0;
  const patterns = isConfigured ? (project.values.include ?? []) : inputs;
  if (patterns.length === 0) {
    throw new UserError(
      `Name a file, a folder or a glob, as in "spec-review doc.md", or set "include" in ${CONFIG_NAME}.`,
    );
  }
  const byRealPath = new Map<string, string>();
  const errors: InputError[] = [];
  const keep = (path: string): void => {
    const real = realPath(resolve(cwd, path));
    if (!byRealPath.has(real)) byRealPath.set(real, path);
  };
  for (const pattern of patterns) {
    const kind = kindOf(resolve(cwd, pattern));
    if (!isConfigured && (kind === "file" || (!kind && !/[*?[{]/.test(pattern)))) {
      keep(toPosix(pattern));
      continue;
    }
    const found = await expand(pattern, isConfigured ? project.folder : cwd, settings);
    for (const path of found.filter((each) => !isConfigured || isPermitted(root, each))) {
      keep(isAbsolute(pattern) ? path : toPosix(relative(realPath(cwd), path)));
    }
    if (found.length === 0 && !isConfigured) errors.push(matchesNothing(pattern));
  }
  if (isConfigured && byRealPath.size === 0) errors.push(matchesNothing());
  return { paths: [...byRealPath.values()], errors };
}
