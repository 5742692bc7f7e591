import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { realPath } from "../files/bounds.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";

/** A file or folder that a search has met. All its paths are absolute. */
export interface Entry {
  /** The name that the search knows it by, which may pass through links. */
  path: string;
  /** Where it really is. */
  target: string;
  /** Undefined for a broken link, a socket and the like. */
  kind: "file" | "folder" | undefined;
  /** Where the links on the way to it really are. */
  links: readonly string[];
  /** Where it is itself, if it is a link that lies in a searched folder. */
  link?: string;
  isInLinkedFolder?: boolean;
}

export function kindOf(path: string): Entry["kind"] {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return "folder";
    return stats.isFile() ? "file" : undefined;
  } catch {
    return undefined;
  }
}

function linksOnWayTo(path: string): string[] {
  if (realPath(path) === path) return [];
  const own = join(realPath(dirname(path)), basename(path));
  return [...linksOnWayTo(dirname(path)), ...(realPath(own) === own ? [] : [own])];
}

/** Where a search starts. It goes by its real name, so that a link to `specs` has the layout of `specs`. */
export function entryAt(path: string): Entry {
  const target = realPath(path);
  return { path: target, target, kind: kindOf(path), links: linksOnWayTo(path) };
}

/** The folders in a folder, and what is named like Markdown. Undefined if it cannot be listed. */
export function entriesIn(folder: Entry): Entry[] | undefined {
  const isInLinkedFolder = folder.path !== folder.target;
  try {
    return readdirSync(folder.target, { withFileTypes: true }).flatMap((each): Entry[] => {
      const { name } = each;
      const isMarkdown = MARKDOWN_FILE.test(name);
      if (name === ".git" || (each.isFile() && !isMarkdown)) return [];
      const [path, own] = [join(folder.path, name), join(folder.target, name)];
      const kind = each.isDirectory() ? "folder" : each.isFile() ? "file" : kindOf(own);
      if (kind !== "folder" && !isMarkdown) return [];
      const entry: Entry = { path, target: own, kind, links: folder.links, isInLinkedFolder };
      return each.isSymbolicLink()
        ? [{ ...entry, target: realPath(own), link: own, links: [...folder.links, own] }]
        : [entry];
    });
  } catch {
    return undefined;
  }
}
