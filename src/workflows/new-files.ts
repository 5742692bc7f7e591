import { lstatSync } from "node:fs";
import { join, resolve } from "node:path";
import { isInside, isPermitted, realPath } from "../files/bounds.js";
import { isRulesOnly } from "../layouts/index.js";
import { isFeatureRole } from "../layouts/layout.js";
import { placeOf } from "../layouts/place.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { mayGoWith } from "../project/ignored.js";
import { globMatcher } from "../project/pattern.js";
import type { Settings } from "../project/settings.js";
import { errorCode } from "../support/errors.js";

const PLAIN_NAME = /^(?!node_modules$)[\p{L}\p{N}][\p{L}\p{N}_. -]{0,79}$/u;
/** Names that the author may not create: the team's log of decisions, and files that agents take as instructions. */
const RESERVED = /(?:[./-]decisions|\/agents|\/claude)\.md$/i;

function isAbsent(file: string): boolean {
  try {
    lstatSync(file);
    return false;
  } catch (error) {
    return errorCode(error) === "ENOENT";
  }
}

/** Whether `path` is free, and a review of `folder` would take it with `members`. Both start from the root. */
export function mayAddFile(
  path: string,
  members: readonly string[],
  folder: string,
  settings: Settings,
): boolean {
  const { root, cwd, layouts, project } = settings;
  const file = join(root, path);
  const place = placeOf(layouts, path);
  if (!place || !isFeatureRole(place.role) || isRulesOnly(place.layout, path)) return false;
  const member = members.find((each) => {
    const { layout, base, feature } = placeOf(layouts, each) ?? {};
    return layout === place.layout && base === place.base && feature === place.feature;
  });
  if (member === undefined) return false;
  const { exclude = [], personas } = project.values;
  const unread = [...exclude, ...(personas ? [personas] : [])];
  const known = member.split("/");
  return (
    path.split("/").every((name, index) => name === known[index] || PLAIN_NAME.test(name)) &&
    MARKDOWN_FILE.test(path) &&
    !RESERVED.test(`/${path}`) &&
    isInside(realPath(resolve(cwd, folder)), file) &&
    isPermitted(root, file) &&
    // No part of the path may be a symbolic link, even a broken one.
    realPath(file) === file &&
    path.split("/").every((_, index, names) => {
      const part = join(root, ...names.slice(0, index + 1));
      return isAbsent(part) || (part !== file && lstatSync(part).isDirectory());
    }) &&
    !globMatcher(unread, project.folder, true)(file) &&
    mayGoWith(file, join(root, member), settings)
  );
}
