import { isUtf8 } from "node:buffer";
import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { MAX_FILE_BYTES, tooLarge } from "../markdown/limits.js";
import { fileError, UserError } from "../support/errors.js";
import { writeAtomically } from "./atomic-write.js";
import { type Decoded, decode, decodeRoughly, encode } from "./encoding.js";
import { withLock } from "./lock.js";

export interface FileOptions {
  cwd: string;
  encoding?: string;
}

interface Snapshot extends Decoded {
  bytes: Buffer;
}

const MAX_ATTEMPTS = 20;

export async function decodeNamed(
  path: string,
  bytes: Buffer,
  encoding?: string,
): Promise<Decoded> {
  try {
    return await decode(bytes, encoding);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${path}: ${error.message}`) : error;
  }
}

function readBytes(path: string, cwd: string): Buffer {
  try {
    const stats = fs.statSync(resolve(cwd, path));
    if (!stats.isFile() && !stats.isDirectory()) {
      throw new UserError(
        `${path}: this is not a regular file. To review a stream, pipe it to "spec-review -".`,
      );
    }
    if (stats.size > MAX_FILE_BYTES) throw new UserError(`${path}: ${tooLarge().message}`);
    return fs.readFileSync(resolve(cwd, path));
  } catch (error) {
    throw fileError(path, "read", error);
  }
}

export async function readText(path: string, options: FileOptions): Promise<Snapshot> {
  const bytes = readBytes(path, options.cwd);
  return { bytes, ...(await decodeNamed(path, bytes, options.encoding)) };
}

/** A file that goes with a document. Tools write UTF-8 whatever the document's own encoding is. */
export async function readCompanion(path: string, { cwd, encoding }: FileOptions): Promise<string> {
  const bytes = readBytes(path, cwd);
  return (await decodeNamed(path, bytes, isUtf8(bytes) ? undefined : encoding)).text.replace(
    /^\ufeff/,
    "",
  );
}

export function assertWritable(path: string, cwd: string): void {
  const refusal = (what: string): UserError =>
    new UserError(`${path}: ${what} is read-only. Make it writable, or use --dry-run.`);
  const isWritable = (target: string): boolean => {
    try {
      fs.accessSync(target, fs.constants.W_OK);
    } catch {
      return false;
    }
    // Root may write anything, but a cleared write bit still says what the owner wants.
    return (fs.statSync(target).mode & 0o222) !== 0;
  };
  const real = fs.realpathSync(resolve(cwd, path));
  if (!isWritable(real)) throw refusal("the file");
  if (!isWritable(dirname(real))) throw refusal("its folder");
}

/**
 * The one way that a document changes: lock, read, transform, write atomically. `transform` must
 * be free of side effects, as it runs again whenever someone else has saved the file meanwhile.
 */
export async function updateText<Result extends { markdown: string }>(
  path: string,
  options: FileOptions,
  transform: (text: string) => Result,
): Promise<Result> {
  // The first try is outside the lock: most runs change nothing, and a parse can be long.
  let seen = await readText(path, options);
  let result = transform(seen.text);
  if (result.markdown === seen.text) return result;

  const commit = async (real: string): Promise<Result> => {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const bytes = await encode({ text: result.markdown, encoding: seen.encoding });
      if (bytes.length > MAX_FILE_BYTES)
        throw new UserError(`${path}: with these changes ${tooLarge().message}`);
      // Editors do not take our lock, so look once more just before replacing the file.
      if (readBytes(path, options.cwd).equals(seen.bytes)) {
        if (!bytes.equals(seen.bytes)) writeAtomically(real, bytes);
        return result;
      }
      seen = await readText(path, options);
      result = transform(seen.text);
    }
    throw new UserError(`${path}: it keeps changing on disk. Run again when it is at rest.`);
  };
  try {
    assertWritable(path, options.cwd);
    const real = fs.realpathSync(resolve(options.cwd, path));
    return await withLock(real, () => commit(real));
  } catch (error) {
    throw error instanceof Error && "syscall" in error ? fileError(path, "write", error) : error;
  }
}

/** A neighbouring file's text, or undefined if it cannot be read. */
export function glance(file: string): string | undefined {
  try {
    return decodeRoughly(readBytes(file, "."));
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
