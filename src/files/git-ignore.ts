import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import ignore, { type Ignore } from "ignore";
import { isInside, toPosix } from "./bounds.js";

function readRules(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

/** Git's reading of the `.gitignore` files from `root` down, with or without a repository. */
export function gitIgnore(root: string): (path: string, isFolder?: boolean) => boolean {
  const rulesByFolder = new Map<string, Ignore>();
  const rulesFor = (folder: string): Ignore => {
    let rules = rulesByFolder.get(folder);
    if (!rules) {
      const own = readRules(join(folder, ".gitignore"))
        .replace(/^\ufeff/, "")
        .split(/\r?\n/);
      const inherited =
        folder === root
          ? readRules(join(root, ".git", "info", "exclude"))
          : rulesFor(dirname(folder));
      const base = toPosix(relative(root, folder)).replace(/[\\*?[\]!#]/g, "\\$&");
      rules = ignore({ ignorecase: false, allowRelativePaths: true })
        .add(inherited)
        .add(own.map((line) => rebase(line, base)));
      rulesByFolder.set(folder, rules);
    }
    return rules;
  };
  return (path, isFolder) =>
    path !== root &&
    isInside(root, path) &&
    rulesFor(dirname(path)).ignores(toPosix(relative(root, path)) + (isFolder ? "/" : ""));
}

/** Rewrites a nested file's pattern as the root's file would have to spell it. */
function rebase(line: string, base: string): string {
  if (!base || !line.trim() || line.startsWith("#")) return line;
  const negation = line.startsWith("!") ? "!" : "";
  const pattern = line.slice(negation.length);
  const isAnchored = pattern.trimEnd().slice(0, -1).includes("/");
  return `${negation}/${base}/${isAnchored ? pattern.replace(/^\//, "") : `**/${pattern}`}`;
}
