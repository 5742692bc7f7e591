import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { UserError } from "../support/errors.js";

/** The git top level, or else the working directory. */
export function findRoot(cwd: string): string {
  const start = realPath(cwd);
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, ".git"))) return folder;
    if (folder === dirname(folder)) return start;
  }
}

/** Resolves the symbolic links of as much of the path as exists. */
export function realPath(path: string): string {
  const missing: string[] = [];
  for (let head = resolve(path); ; head = dirname(head)) {
    try {
      return join(realpathSync.native(head), missing.reverse().join(sep));
    } catch {
      if (head === dirname(head)) return resolve(path);
      missing.push(basename(head));
    }
  }
}

export function toPosix(path: string): string {
  return path.split(sep).join("/");
}

/** The file that a link in `folder` names. A leading slash starts from the project root. */
export function linkTarget(root: string, folder: string, path: string): string {
  return join(path.startsWith("/") ? root : folder, path);
}

export function isInside(root: string, path: string): boolean {
  const way = relative(root, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** Whether a path that came from the repository, and so perhaps from a stranger, may be used. */
export function isPermitted(root: string, path: string): boolean {
  const isPrivate = (each: string): boolean =>
    isInside(root, each) &&
    relative(root, each)
      .split(sep)
      .some((part) => /^\.git$|^\.env(?:\.|$)|\.env$/i.test(part));
  const real = realPath(path);
  return isInside(root, real) && !isPrivate(real) && !isPrivate(resolve(path));
}

export function assertPermitted(root: string, path: string, namedIn: string): void {
  if (isPermitted(root, path)) return;
  throw new UserError(
    `${namedIn}: "${toPosix(relative(root, path))}" leads outside the project, or into .git or a .env file. Name a file inside the project.`,
  );
}
