import { existsSync, lstatSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { isPermitted, realPath, toPosix } from "../files/bounds.js";
import { isInLayout } from "../layouts/index.js";
import { placeOf } from "../layouts/place.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { type ChosenDocuments, matchesNothing } from "./discover.js";
import { documentChooser, type Skipped } from "./exclusion.js";
import type { Settings } from "./settings.js";
import type { ChangeSet } from "./since.js";

const isGlob = (path: string): boolean => /[*?[{]/.test(path);

/**
 * The documents that a change touches, and those built from them. They are matched against the
 * patterns, not looked for on disk, so that a change cannot hide one by adding it to .gitignore.
 */
export function selectChanged(
  inputs: readonly string[],
  changes: ChangeSet,
  settings: Settings,
): ChosenDocuments {
  const { root, project, layouts } = settings;
  const cwd = realPath(settings.cwd);
  const fromRoot = (path: string): string => toPosix(relative(root, resolve(cwd, path)));
  const shown = (path: string): string => toPosix(relative(cwd, join(root, path)));
  const include = inputs.length === 0 ? project.values.include : undefined;
  const choose = include
    ? documentChooser(include, project.folder, settings)
    : documentChooser(inputs.length > 0 ? inputs : ["."], cwd, settings);
  const named = new Set(inputs.map(fromRoot));
  const verdictOn = (path: string): boolean | string =>
    named.has(path) || (!/(?:^|\/)node_modules\//.test(path) && choose(join(root, path)));
  const isWanted = (path: string): boolean => verdictOn(path) === true;

  const changed = [...changes.changed.keys()];
  const dependants = changed.some((path) => MARKDOWN_FILE.test(path))
    ? changes.knownFiles.filter(
        (path) =>
          !changes.changed.has(path) &&
          isWanted(path) &&
          existsSync(join(root, path)) &&
          changes.hasNewSpec(path),
      )
    : [];
  const paths = [...changed.filter(isWanted), ...dependants].sort().map(shown);
  const skipped = changed.sort().flatMap((path): Skipped[] => {
    const verdict = verdictOn(path);
    if (typeof verdict === "string") return [{ path: shown(path), reason: verdict }];
    const place = !verdict && include ? placeOf(layouts, path) : undefined;
    const isOverlooked = isInLayout(place) && place.feature !== undefined;
    return isOverlooked ? [{ path: shown(path), reason: 'outside "include"' }] : [];
  });

  const isLink = (path: string): boolean =>
    lstatSync(resolve(cwd, path), { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  const strays = paths.filter((path) => isLink(path) && !isPermitted(root, resolve(cwd, path)));
  const absent = inputs.filter((path) => !existsSync(resolve(cwd, path)));
  // A pattern that never matched would otherwise pass for ever, as "no document has changed".
  const isIdle = (chooser: typeof choose): boolean =>
    !changes.knownFiles.some((path) => chooser(join(root, path)) === true);
  return {
    // A link's target is reviewed under its own name when it changes.
    paths: paths.filter((path) => !isLink(path)),
    skipped,
    errors: [
      ...strays.map((path) => ({
        path,
        message: `${path}: this link leads outside the project, or into .git or a .env file. Replace it with a file.`,
      })),
      ...absent
        .filter((glob) => isGlob(glob) && isIdle(documentChooser([glob], cwd, settings)))
        .map((glob) => matchesNothing(glob)),
      ...(include && paths.length === 0 && isIdle(choose) ? [matchesNothing()] : []),
      ...absent
        .filter((path) => !isGlob(path) && !changes.had(fromRoot(path)))
        .map((path) => ({ path, message: `${path}: no such file or folder. Check the path.` })),
    ],
    baselineOf: (path) => changes.baselineOf(fromRoot(path)),
  };
}
