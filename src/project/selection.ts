import { existsSync, lstatSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { isPermitted, realPath, toPosix } from "../files/bounds.js";
import { compareText } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { type Discovered, discover, matchesNothing } from "./discover.js";
import type { Settings } from "./settings.js";
import type { Baseline, ChangeSet } from "./since.js";

export interface ChosenDocuments extends Discovered {
  baselineOf(path: string): Promise<Baseline | undefined>;
}

/** Every file that git sees now or saw at the merge base, from the root. */
async function knownFiles({ root, env, since = "HEAD" }: Settings): Promise<string[]> {
  const git = new (await import("../files/git.js")).Git(root, env);
  const base = git.attempt("merge-base", git.commitOf(since) ?? "HEAD", "HEAD") ?? "HEAD";
  return git.list(
    "ls-files",
    "--cached",
    "--others",
    "--exclude-standard",
    `--with-tree=${base}`,
    "-z",
  );
}

/**
 * Changed files are matched against the patterns, not looked for on disk, so that a change cannot
 * hide a tracked document by adding it to .gitignore.
 */
async function selectChanged(
  inputs: readonly string[],
  changes: ChangeSet,
  settings: Settings,
): Promise<ChosenDocuments> {
  const { documentFilter, globMatcher } = await import("./exclusion.js");
  const { root, project } = settings;
  const cwd = realPath(settings.cwd);
  const fromRoot = (path: string): string => toPosix(relative(root, resolve(cwd, path)));
  const configured = project.values.include && globMatcher(project.values.include, project.folder);
  const isWanted =
    inputs.length > 0 ? globMatcher(inputs, cwd) : (configured ?? globMatcher(["."], cwd));
  const isDocument = documentFilter(project);
  const named = new Set(inputs.map(fromRoot));
  const paths = [...changes.changed.keys()]
    .filter(
      (path) =>
        named.has(path) ||
        (!/(?:^|\/)node_modules\//.test(path) &&
          isWanted(join(root, path)) &&
          isDocument(join(root, path))),
    )
    .sort()
    .map((path) => toPosix(relative(cwd, join(root, path))));
  const isLink = (path: string): boolean =>
    lstatSync(resolve(cwd, path), { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  const strays = paths.filter((path) => isLink(path) && !isPermitted(root, resolve(cwd, path)));
  const unknown = inputs.filter(
    (path) =>
      !/[*?[{]/.test(path) && !existsSync(resolve(cwd, path)) && !changes.had(fromRoot(path)),
  );
  // A pattern that never matched would otherwise pass for ever, as "no document has changed".
  const globs = inputs.filter((path) => /[*?[{]/.test(path));
  const checksInclude = inputs.length === 0 && configured && paths.length === 0;
  const known = globs.length > 0 || checksInclude ? await knownFiles(settings) : [];
  const isIdle = (matches: (file: string) => boolean): boolean =>
    !known.some((path) => matches(join(root, path)) && isDocument(join(root, path)));
  const idle = globs.filter(
    (glob) => !existsSync(resolve(cwd, glob)) && isIdle(globMatcher([glob], cwd)),
  );
  return {
    // A link's target is reviewed under its own name when it changes.
    paths: paths.filter((path) => !isLink(path)),
    errors: [
      ...strays.map((path) => ({
        path,
        message: `${path}: this link leads outside the project, or into .git or a .env file. Replace it with a file.`,
      })),
      ...idle.map((glob) => matchesNothing(glob)),
      ...(checksInclude && isIdle(isWanted) ? [matchesNothing()] : []),
      ...unknown.map((path) => ({
        path,
        message: `${path}: no such file or folder. Check the path.`,
      })),
    ],
    baselineOf: (path) => changes.baselineOf(fromRoot(path)),
  };
}

function takeShard(paths: string[], shard: string): string[] {
  const [, index = 0, count = 0] = (/^(\d+)\/(\d+)$/.exec(shard) ?? []).map(Number);
  if (index < 1 || index > count)
    throw new UserError(`--shard ${shard}: give it as i/n with i from 1 to n, such as 2/4.`);
  return paths.toSorted(compareText).filter((_, position) => position % count === index - 1);
}

/** The documents of this run, after `--since` and `--shard`. */
export async function selectDocuments(
  inputs: readonly string[],
  settings: Settings,
): Promise<ChosenDocuments> {
  const { since, shard } = settings;
  const selection: ChosenDocuments =
    since === undefined
      ? { ...(await discover(inputs, settings)), baselineOf: async () => undefined }
      : await selectChanged(
          inputs,
          new (await import("./since.js")).ChangeSet(since, settings),
          settings,
        );
  return shard === undefined
    ? selection
    : { ...selection, paths: takeShard(selection.paths, shard) };
}
