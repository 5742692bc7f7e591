/** A fault in what the user gave us. It is shown as one line, without a stack, and exits 2. */
export class UserError extends Error {
  override name = "UserError";
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FILE_CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder. Check the path",
  ENOTDIR: "part of the path is not a folder. Check the path",
  EEXIST: "a file is in the way. Choose another path",
  EISDIR: "it is a folder. Name a file",
  ELOOP: "its symbolic links form a loop. Repair the link",
  EACCES: "permission denied. Check the permissions of the file and its folder",
  EPERM: "permission denied. Check the permissions of the file and its folder",
  EROFS: "the file system is read-only. Work on a copy, or use --dry-run",
  ENOSPC: "the disk is full. Free some space and run again",
  EDQUOT: "the disk quota is used up. Free some space and run again",
  EFBIG: "the file would pass the system's size limit. Raise the limit and run again",
};

export function fileError(path: string, verb: "read" | "write", error: unknown): UserError {
  if (error instanceof UserError) return error;
  const cause = FILE_CAUSES[errorCode(error) ?? ""] ?? errorMessage(error);
  return new UserError(`${path}: cannot ${verb}: ${cause}.`);
}

/** Runs pure code that does not know the file's name, and names the file in its user errors. */
export function naming<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const isUnnamed = error instanceof UserError && !error.message.startsWith(`${path}:`);
    throw isUnnamed ? new UserError(`${path}: ${error.message}`) : error;
  }
}
