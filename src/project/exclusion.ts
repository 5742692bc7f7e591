import { join, relative } from "node:path";
import { isInside, isPermitted, toPosix } from "../files/bounds.js";
import { isFeatureRole, type Role } from "../layouts/layout.js";
import { ownsFolder, type Place, placeOf } from "../layouts/place.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { isLogFile } from "./decision-log.js";
import type { Entry } from "./entries.js";
import { globMatcher, type Pattern } from "./pattern.js";
import type { Settings } from "./settings.js";
import { REASONS, type Reason } from "./skipped.js";

/** Why a file is not taken, or a folder not searched. Undefined if it is. */
export type Chooser = (entry: Entry) => Reason | undefined;

export interface Origin {
  /** The config's patterns may come from a stranger, and the command line's are the user's own. */
  kind: "config" | "folder or glob" | "file";
  /** Why git does not see a real path, if it does not. */
  unseen(path: string, isFolder: boolean): Reason | undefined;
}

const DEPENDENCIES = /(?:^|\/)(?:node_modules|\.(?:venv|cache|next|tox))(?:\/|$)/;
const UNASKED: Partial<Record<Role, Reason>> = {
  template: REASONS.template,
  archive: REASONS.archive,
};

/** The one place that decides, of all that a pattern reaches, what is taken. */
export function chooserFor(pattern: Pattern, origin: Origin, settings: Settings): Chooser {
  const { project, layouts, root } = settings;
  const start = pattern.start.path;
  const { exclude = [], personas } = project.values;
  const isExcluded = globMatcher(
    [...exclude, ...(personas ? [personas] : [])],
    project.folder,
    true,
  );
  const fromStart = (path: string): string => toPosix(relative(start, path));
  const placeAt = (path: string): Place | undefined =>
    placeOf(layouts, toPosix(relative(root, path)));
  // Whoever names the archive itself wants it reviewed.
  const asked = ["", "any.md", "001-any/any.md"].map((path) => placeAt(join(start, path))?.role);
  const bound = origin.kind === "config" || isInside(root, start) ? root : start;

  const againstName = (path: string): Reason | undefined => {
    if (isExcluded(path)) return REASONS.excluded;
    const role = placeAt(path)?.role;
    return role && !asked.includes(role) ? UNASKED[role] : undefined;
  };
  const isHidden = (path: string): boolean => {
    if (pattern.reachesInPlainSight(path)) return false;
    const place = placeAt(path);
    if (!place || !isFeatureRole(place.role)) return true;
    return fromStart(path)
      .split("/")
      .some((name) => name.startsWith(".") && !ownsFolder(place.layout, name));
  };
  const againstTarget = (entry: Entry): Reason | undefined => {
    const { path, target, kind, link } = entry;
    const isFolder = kind === "folder";
    if ((path !== target || origin.kind === "config") && !isPermitted(bound, target))
      return REASONS.outside;
    if (!isFolder && (!kind || !MARKDOWN_FILE.test(target))) return REASONS.notMarkdown;
    if (path === target) return undefined;
    if (isFolder && link && (entry.isInLinkedFolder || isInside(target, link))) return REASONS.loop;
    return origin.unseen(target, isFolder) ?? (isFolder ? undefined : againstName(target));
  };

  return (entry) => {
    const { path, target, link } = entry;
    const isFolder = entry.kind === "folder";
    const unseen = origin.unseen(link ?? target, isFolder && !link);
    if (!unseen && entry.kind === "file" && isLogFile(target)) return REASONS.log;
    if (unseen || origin.kind === "file") return unseen;
    if (DEPENDENCIES.test(fromStart(path))) return REASONS.dependency;
    if (isFolder) return againstTarget(entry);
    // `docs/*` takes the subfolders of `docs` with `--since` and not without. Existing configs rely on that.
    if (settings.since === undefined && pattern.stopsAbove(path)) return REASONS.belowGlob;
    return againstName(path) ?? (isHidden(path) ? REASONS.hidden : againstTarget(entry));
  };
}
