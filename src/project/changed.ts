import { existsSync, lstatSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { isPermitted, realPath, toPosix } from "../files/bounds.js";
import { repositoryAbove } from "../files/git.js";
import { isInLayout } from "../layouts/index.js";
import { placeOf } from "../layouts/place.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { groupBy } from "../support/collections.js";
import {
  type ChosenDocuments,
  type InputError,
  isGlob,
  isTaken,
  matchesNothing,
  type Survey,
  skippedOf,
  survey,
  unmatchedOf,
} from "./discover.js";
import type { Entry } from "./entries.js";
import { chooserFor } from "./exclusion.js";
import type { Found } from "./search.js";
import { type Settings, typedPathOf } from "./settings.js";
import type { ChangeSet } from "./since.js";
import { REASONS, type Reason, type Skipped } from "./skipped.js";

/** We cannot tell whether a file skipped for these reasons has changed, so it is always listed. */
const UNWATCHED: readonly (Reason | undefined)[] = [
  REASONS.ignored,
  REASONS.otherRepository,
  REASONS.outside,
];

/** What a pattern makes of paths from the root that need not be on disk, such as those of the merge base. */
function judge({ pattern, kind }: Survey, settings: Settings): (path: string) => Found[] {
  const choose = chooserFor(pattern, { kind, unseen: () => undefined }, settings);
  return (path) => {
    const target = join(settings.root, path);
    const entry: Entry = { path: target, target, kind: "file", links: [] };
    const isReached = MARKDOWN_FILE.test(path) && pattern.reaches(entry);
    return isReached ? [{ ...entry, reason: choose(entry) }] : [];
  };
}

/** The patterns that have never matched, which would otherwise pass for ever as "no document has changed". */
function idleErrors(
  surveys: readonly Survey[],
  changes: ChangeSet,
  settings: Settings,
): InputError[] {
  const isIdle = (each: Survey): boolean =>
    !each.found.some(isTaken) &&
    !changes.baseDocuments.flatMap(judge(each, settings)).some(isTaken);
  if (surveys[0]?.kind === "config") return surveys.every(isIdle) ? [matchesNothing()] : [];
  return surveys.flatMap((each) => {
    const { text: path, start } = each.pattern;
    if (existsSync(resolve(settings.cwd, path))) return [];
    if (isGlob(path)) return isIdle(each) ? matchesNothing(path) : [];
    return changes.had(toPosix(relative(settings.root, start.path)))
      ? []
      : { path, message: `${path}: no such file or folder. Check the path.` };
  });
}

/**
 * The documents that a change touches, and those built from them. Git says what is ignored, so
 * that a change cannot hide a tracked file by adding it to .gitignore.
 */
export function selectChanged(
  inputs: readonly string[],
  changes: ChangeSet,
  settings: Settings,
): ChosenDocuments {
  const { root, project, layouts } = settings;
  const fromRoot = (file: string): string => toPosix(relative(root, file));
  const isChanged = (file: string): boolean => changes.changed.has(fromRoot(file));
  const changed = [...changes.changed.keys()].filter((path) => MARKDOWN_FILE.test(path));
  const unseen = (file: string, isFolder: boolean): Reason | undefined => {
    if (changes.sees(fromRoot(file), isFolder) || !existsSync(file)) return undefined;
    return repositoryAbove(file) === root ? REASONS.ignored : REASONS.otherRepository;
  };
  const patterns = inputs.length > 0 || project.values.include ? inputs : ["."];
  // A sparse checkout may lack a changed file. It is taken all the same, and reading it says so.
  const absent = changed.filter((path) => !lstatSync(join(root, path), { throwIfNoEntry: false }));
  const surveys = survey(patterns, settings, unseen).map((each) => ({
    ...each,
    found: [...each.found, ...absent.flatMap(judge(each, settings))],
  }));
  const judges = surveys.map((each) => judge(each, settings));
  const verdictsOn = (path: string): Found[] => judges.flatMap((each) => each(path));

  const ways = groupBy(surveys.flatMap(({ found }) => found).filter(isTaken), ({ target }) =>
    fromRoot(target),
  );
  const isNewlyLinked = (path: string): boolean =>
    ways.get(path)?.every(({ links }) => links.some(isChanged)) ?? false;
  const isTouched = (path: string): boolean =>
    isNewlyLinked(path) ||
    changes.changed.has(path) ||
    (changes.touchesMarkdown && existsSync(join(root, path)) && changes.hasNewSpec(path));
  const named = new Set(
    surveys.flatMap(({ kind, pattern }) => (kind === "file" ? pattern.start.path : [])),
  );
  /** The file was moved from where reviews skip it, such as the archive. A named file renamed within its folder does not count. */
  const isMovedIn = (path: string): boolean => {
    const old = changes.changed.get(path) ?? path;
    if (old === path || verdictsOn(old).some(isTaken)) return false;
    return (
      !named.has(join(root, path)) || dirname(old) !== dirname(path) || !MARKDOWN_FILE.test(old)
    );
  };

  // A folder that was not searched may hold anything.
  const mayHaveChanged = ({ kind, target, links, reason }: Found): boolean =>
    kind === "folder" || UNWATCHED.includes(reason) || [target, ...links].some(isChanged);
  const passedOver = skippedOf(surveys, settings.cwd).filter(mayHaveChanged);
  const isNamed = ({ links }: Found): boolean =>
    inputs.some((input) => links.includes(resolve(realPath(settings.cwd), input)));
  const isStray = (each: Found): boolean =>
    (isNamed(each) || (each.reason === REASONS.outside && each.kind !== "folder")) &&
    each.links.some((link) => isChanged(link) && !isPermitted(root, link));
  const overlooked = (patterns.length === 0 ? changed : [])
    .filter((path) => {
      const place = placeOf(layouts, path);
      return isInLayout(place) && place.feature !== undefined;
    })
    .filter((path) => !ways.has(path) && verdictsOn(path).length === 0)
    .map((path): Skipped => ({ path: typedPathOf(path, settings), reason: REASONS.notIncluded }));
  const idle = idleErrors(surveys, changes, settings);
  const neverMatched = surveys.filter(
    (each) =>
      !each.found.some(isTaken) &&
      changes.baseDocuments.flatMap(judge(each, settings)).length === 0,
  );

  return {
    paths: [...ways.keys()]
      .filter(isTouched)
      .sort()
      .map((path) => typedPathOf(path, settings)),
    skipped: [
      ...passedOver.filter((each) => !isStray(each)).map(({ path, reason }) => ({ path, reason })),
      ...overlooked,
      ...(idle.length > 0 ? [] : unmatchedOf(neverMatched, settings)),
    ],
    errors: [
      ...passedOver.filter(isStray).map(({ links, path: found }) => {
        const path = typedPathOf(fromRoot(links.find(isChanged) ?? found), settings);
        const message = `${path}: this link leads outside the project, or into .git or a .env file. Replace it with a file.`;
        return { path, message };
      }),
      ...idle,
    ],
    async baselineOf(typed) {
      const path = fromRoot(resolve(realPath(settings.cwd), typed));
      return isNewlyLinked(path) || isMovedIn(path) ? undefined : changes.baselineOf(path);
    },
  };
}
