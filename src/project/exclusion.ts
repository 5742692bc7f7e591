import { join, relative, resolve, sep } from "node:path";
import picomatch from "picomatch";
import { isInside, toPosix } from "../files/bounds.js";
import { isFeatureRole, type Role } from "../layouts/layout.js";
import { ownsFolder, type Place, placeOf } from "../layouts/place.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import type { Settings } from "./settings.js";

/** Matches what a glob names, and everything in a folder that it names. */
export function globMatcher(
  patterns: readonly string[],
  base: string,
  dot = false,
): (file: string) => boolean {
  const matchers = patterns.map((pattern) => {
    const { base: folder, glob } = picomatch.scan(toPosix(pattern), { unescape: true });
    const start = resolve(base, folder);
    const matches = picomatch(glob ? [glob, `${glob.replace(/\/$/, "")}/**`] : "**", { dot });
    // Brackets and braces can be part of a real name too.
    const literal = resolve(base, pattern);
    return (file: string): boolean =>
      file === literal || (isInside(start, file) && matches(toPosix(relative(start, file))));
  });
  return (file) => matchers.some((matches) => matches(file));
}

/** A changed Markdown file that was not reviewed. */
export interface Skipped {
  path: string;
  reason: string;
}

/** Nobody chose to leave it out, so its author may think that it was reviewed. */
export function isUnforeseen({ reason }: Skipped): boolean {
  return reason !== EXCLUDED && !Object.values(UNASKED).includes(reason);
}

const EXCLUDED = "excluded by the config";
const UNASKED: Partial<Record<Role, string>> = { template: "a template", archive: "archived" };

/**
 * Says of each file whether folders and globs take it: true, the reason why one that they reach
 * is passed over, or false if they do not reach it.
 */
export function documentChooser(
  patterns: readonly string[],
  base: string,
  { project, layouts, root }: Settings,
): (file: string) => boolean | string {
  const { exclude = [], personas } = project.values;
  const isExcluded = globMatcher(
    [...exclude, ...(personas ? [personas] : [])],
    project.folder,
    true,
  );
  const placeAt = (file: string): Place | undefined =>
    placeOf(layouts, toPosix(relative(root, file)));
  const choosers = patterns.map((pattern) => {
    const [reaches, reachesInPlainSight] = [
      globMatcher([pattern], base, true),
      globMatcher([pattern], base),
    ];
    const start = resolve(base, picomatch.scan(toPosix(pattern), { unescape: true }).base);
    // Whoever names the archive itself wants it reviewed.
    const asked = ["", "any.md", "001-any/any.md"].map((path) => placeAt(join(start, path))?.role);
    return (file: string): boolean | string => {
      if (!reaches(file)) return false;
      const place = placeAt(file);
      const unasked = place && !asked.includes(place.role) && UNASKED[place.role];
      if (unasked) return unasked;
      const hidden = relative(start, file)
        .split(sep)
        .filter((name) => name.startsWith("."));
      const isLayouts =
        place &&
        isFeatureRole(place.role) &&
        hidden.every((name) => ownsFolder(place.layout, name));
      return reachesInPlainSight(file) || isLayouts || "in a hidden folder";
    };
  });
  return (file) => {
    if (!MARKDOWN_FILE.test(file)) return false;
    const answers = choosers.map((choose) => choose(file)).filter(Boolean);
    if (answers.length === 0) return false;
    return isExcluded(file) ? EXCLUDED : answers.includes(true) || (answers[0] ?? false);
  };
}
