import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { isInside, isPermitted, linkTarget } from "../files/bounds.js";
import { glance } from "../files/file.js";
import { gitIgnore } from "../files/git-ignore.js";
import { withoutScratchpad } from "../markdown/scratchpad.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import type { RuleInput } from "../rules/rule.js";
import { isLogFile } from "./decision-log.js";
import type { Settings } from "./settings.js";
export type Neighbours = Pick<RuleInput, "exists" | "read" | "list" | "share">;

/** The project's files at some time: now, or at the merge base. */
export interface FileView {
  has(file: string): boolean;
  text(file: string): string | undefined;
}

export const ON_DISK: FileView = { has: existsSync, text: glance };
export const NO_NEIGHBOURS: Neighbours = {
  exists: () => undefined,
  read: () => undefined,
  list: () => undefined,
  share: (derive, ...args) => derive(NO_NEIGHBOURS, ...args),
};

function submodulesOf(root: string): string[] {
  const declared = (glance(join(root, ".gitmodules")) ?? "").matchAll(/^\s*path *= *(.*\S)/gm);
  return [...declared].map(([, path = ""]) => join(root, path));
}

/** How the rules look at the files around a document. Nothing outside the project answers. */
export function neighboursOf(
  document: string,
  settings: Settings,
  view: FileView = ON_DISK,
): Neighbours {
  const { root, documentCache } = settings;
  const once = <Value>(look: (file: string) => Value): ((path: string) => Value | undefined) => {
    const answers = new Map<string, Value | undefined>();
    return (path) => {
      const file = linkTarget(root, dirname(document), path);
      if (!answers.has(file)) answers.set(file, isPermitted(root, file) ? look(file) : undefined);
      return answers.get(file);
    };
  };
  const isIgnored = gitIgnore(root);
  let submodules: string[] | undefined;
  // An ignored file, or one in a submodule, may be missing here and exist in another checkout.
  const mayBeElsewhere = (file: string): boolean => {
    submodules ??= submodulesOf(root);
    return isIgnored(file) || submodules.some((folder) => isInside(folder, file));
  };
  return {
    exists: once((file) => view.has(file) || (mayBeElsewhere(file) ? undefined : false)),
    list: once((folder) => documentCache.list(folder)),
    read: once((file) => {
      // An id that the log only quotes is not defined there.
      if (!MARKDOWN_FILE.test(file) || isLogFile(file)) return undefined;
      documentCache.memo.dependOn(file);
      const body = documentCache.bodyOf(file, view.text(file));
      return body && withoutScratchpad(body);
    }),
    share: (derive, ...args) =>
      documentCache.memo.get([derive, root, view, ...args], () =>
        // Fresh neighbours, since the memo must see each file being read, and these may answer from memory.
        derive(neighboursOf(document, settings, view), ...args),
      ),
  };
}
