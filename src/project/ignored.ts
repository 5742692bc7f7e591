import { relative } from "node:path";
import { realPath, toPosix } from "../files/bounds.js";
import { Git } from "../files/git.js";
import { gitIgnore } from "../files/git-ignore.js";
import type { Settings } from "./settings.js";

const listings = new WeakMap<Settings, Set<string>>();

/** Only git knows the user's own ignore file, and a worktree's. It is asked once. Folders end in a slash. */
function listedByGit(settings: Settings): Set<string> {
  const which = ["--others", "--ignored", "--exclude-standard", "--directory"];
  const listing =
    listings.get(settings) ??
    new Set(new Git(settings.root, settings.env).attempt("ls-files", ...which, "-z")?.split("\0"));
  listings.set(settings, listing);
  return listing;
}

function isIgnored(file: string, settings: Settings): boolean {
  const names = toPosix(relative(settings.root, file)).split("/");
  const listed = listedByGit(settings);
  return (
    listed.has(names.join("/")) ||
    names.some((_, count) => listed.has(`${names.slice(0, count).join("/")}/`)) ||
    gitIgnore(settings.root)(file)
  );
}

/** A file that git ignores, such as `notes.local.md`, goes only with a document that is ignored too. */
export function mayGoWith(file: string, document: string, settings: Settings): boolean {
  const isPrivate = (each: string): boolean =>
    [...new Set([each, realPath(each)])].some((path) => isIgnored(path, settings));
  return !isPrivate(file) || isIgnored(realPath(document), settings);
}
