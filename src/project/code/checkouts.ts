import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { isInside, realPath } from "../../files/bounds.js";
import { Git, repositoryAbove } from "../../files/git.js";
import type { Settings } from "../settings.js";

/** A git hook sets these for its own repository, and they would outrank the folder that git runs in. */
const OWN_TO_ONE_REPOSITORY = /^GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX)$/;

export function gitIn(folder: string, { root, env }: Settings): Git {
  const kept = Object.entries(env).filter(([name]) => !OWN_TO_ONE_REPOSITORY.test(name));
  return new Git(folder, folder === root ? env : Object.fromEntries(kept));
}

/**
 * The top folder of a document's own code: a repository in the project, another worktree of the
 * project, or else the project. Undefined in an unrelated one, which may hold the user's dotfiles.
 */
export function checkoutOf(file: string, settings: Settings): string | undefined {
  const { root } = settings;
  const own = repositoryAbove(file) ?? root;
  const storeOf = (folder: string): string =>
    realPath(
      resolve(folder, gitIn(folder, settings).attempt("rev-parse", "--git-common-dir") ?? ""),
    );
  return isInside(root, own) || storeOf(own) === storeOf(root) ? own : undefined;
}

/** A repository or one of its submodules. `prefix` leads to it, and is empty or ends in a slash. */
export interface Part {
  prefix: string;
  /** Undefined for a submodule that is not checked out. */
  git?: Git;
}

export function partsOf(top: string, settings: Settings, prefix = ""): Part[] {
  const folder = resolve(top, prefix);
  const git = gitIn(folder, settings);
  if (prefix && (realPath(folder) !== folder || !existsSync(join(folder, ".git")) || git.refusal))
    return [{ prefix }];
  const submodules = git
    .list("ls-files", "--stage", "-z")
    .filter((line) => line.startsWith("160000 "))
    .map((line) => `${prefix}${line.slice(line.indexOf("\t") + 1)}/`);
  return [{ prefix, git }, ...submodules.flatMap((each) => partsOf(top, settings, each))];
}
