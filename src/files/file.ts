import { isUtf8 } from "node:buffer";
import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { MAX_FILE_BYTES, tooLarge } from "../markdown/limits.js";
import { fileError, UserError } from "../support/errors.js";
import { writeAtomically } from "./atomic-write.js";
import { realPath } from "./bounds.js";
import { type Decoded, decode, decodeRoughly, encode } from "./encoding.js";
import { withLocks } from "./lock.js";
import { type Change, hasRecord, recover, writeSet } from "./write-set.js";

export interface FileOptions {
  cwd: string;
  encoding?: string;
  /** The paths that `updateTexts` is to make, if it gives them a text. They read as empty. */
  newPaths?: readonly string[];
}

interface Snapshot extends Decoded {
  bytes: Buffer;
}

interface Input extends Snapshot {
  path: string;
}

interface NamedChange extends Change {
  path: string;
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

/** Follows a symbolic link, as a record of an unfinished write lies beside the file itself. */
function locate(path: string, cwd: string): { file: string; stats: fs.Stats } {
  try {
    const file = resolve(cwd, path);
    const stats = fs.lstatSync(file);
    return stats.isSymbolicLink()
      ? { file: realPath(file), stats: fs.statSync(file) }
      : { file, stats };
  } catch (error) {
    throw fileError(path, "read", error);
  }
}

function readBytes(path: string, cwd: string, { stats } = locate(path, cwd)): Buffer {
  try {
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

async function writing<T>(paths: readonly string[], work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const isSystem = error instanceof Error && "syscall" in error;
    throw isSystem ? fileError(paths.join(", "), "write", error) : error;
  }
}

/** Waits for any write to several files that includes this one, then reads it. Call it holding no lock. */
async function readRecovered(path: string, cwd: string): Promise<Buffer> {
  const found = locate(path, cwd);
  if (!hasRecord(found.file)) return readBytes(path, cwd, found);
  await writing([path], () => recover(realPath(found.file), realPath(cwd)));
  return readBytes(path, cwd);
}

export async function readText(path: string, options: FileOptions): Promise<Snapshot> {
  const bytes = await readRecovered(path, options.cwd);
  return { bytes, ...(await decodeNamed(path, bytes, options.encoding)) };
}

/** A file that goes with a document. Tools write UTF-8 whatever the document's own encoding is. */
export async function readCompanion(path: string, { cwd, encoding }: FileOptions): Promise<string> {
  const bytes = await readRecovered(path, cwd);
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

function readNew(path: string, cwd: string): Buffer {
  const file = resolve(realPath(cwd), path);
  if (realPath(file) === file && !fs.lstatSync(file, { throwIfNoEntry: false }))
    return Buffer.alloc(0);
  throw new UserError(`${path}: this file was to be added, but something is there now. Run again.`);
}

async function changesOf(
  inputs: Input[],
  markdowns: string[],
  { cwd, newPaths }: FileOptions,
): Promise<NamedChange[]> {
  const changes = new Map<string, NamedChange>();
  for (const [index, { path, bytes: before, text, encoding }] of inputs.entries()) {
    const markdown = markdowns[index] ?? text;
    const after = markdown === text ? before : await encode({ text: markdown, encoding });
    if (after.equals(before)) continue;
    const isNew = newPaths?.includes(path);
    await writing([path], async () => {
      // The lock and the staged text lie beside the file, so its folder comes first.
      if (isNew) fs.mkdirSync(dirname(resolve(cwd, path)), { recursive: true });
      else assertWritable(path, cwd);
    });
    if (after.length > MAX_FILE_BYTES)
      throw new UserError(`${path}: with these changes ${tooLarge().message}`);
    const file = realPath(resolve(cwd, path));
    const same = changes.get(file);
    if (same && !same.after.equals(after))
      throw new UserError(
        `${path}: this is the same file as ${same.path}, and the two would get different texts. Name only one of them.`,
      );
    changes.set(file, { path, file, before: isNew ? undefined : before, after });
  }
  return [...changes.values()];
}

/**
 * The one way that documents change: read, transform, lock, and write all that changed or none.
 * `markdowns[i]` is the new text of `paths[i]`. `transform` must be free of side effects, as it
 * runs again whenever someone else has saved one of the files meanwhile.
 */
export async function updateTexts<Result extends { markdowns: string[] }>(
  paths: readonly string[],
  options: FileOptions,
  transform: (texts: string[]) => Result,
): Promise<Result> {
  const { cwd } = options;
  let inputs: Input[] = [];
  let changes: NamedChange[] = [];
  let result: Result | undefined;
  let attempts = 0;
  let saved: Input | undefined;

  const isNew = (path: string): boolean => options.newPaths?.includes(path) ?? false;
  const existing = paths.filter((path) => !isNew(path));
  const read = (path: string): Buffer => (isNew(path) ? readNew : readBytes)(path, cwd);
  const isUnfinished = (): boolean => existing.some((path) => hasRecord(locate(path, cwd).file));
  const isCurrent = (): boolean => {
    saved = inputs.find(({ path, bytes }) => !read(path).equals(bytes));
    return !saved;
  };
  /** Gives nothing when it needs other locks, or must let go of these to recover a file. */
  const attempt = async (locked: string[]): Promise<Result | undefined> => {
    while (!isUnfinished()) {
      // Editors do not take our lock, so look once more just before replacing the files.
      if (result && isCurrent()) {
        const [first, second] = changes;
        if (first && !second) writeAtomically(first.file, first.after);
        if (!second || writeSet(changes, realPath(cwd), isCurrent)) return result;
      }
      if (attempts++ > MAX_ATTEMPTS)
        throw new UserError(
          `${saved?.path ?? paths.join(", ")}: it keeps changing on disk. Run again when it is at rest.`,
        );
      result = undefined;
      inputs = [];
      for (const path of paths) {
        const bytes = read(path);
        inputs.push({ path, bytes, ...(await decodeNamed(path, bytes, options.encoding)) });
      }
      // Another writer's set may have been replaced between two of those reads.
      if (paths.length > 1 && (isUnfinished() || !isCurrent())) continue;
      result = transform(inputs.map(({ text }) => text));
      changes = await changesOf(inputs, result.markdowns, options);
      if (changes.length === 0) return result;
      if (changes.some(({ file }) => !locked.includes(file))) return undefined;
    }
    return undefined;
  };
  // The first try locks nothing: most runs change nothing, and a parse can be long.
  for (;;) {
    const files = changes.map(({ file }) => file);
    const names = changes.length > 0 ? changes.map(({ path }) => path) : paths;
    const done = await writing(names, () => withLocks(files, () => attempt(files)));
    if (done) return done;
    if (isUnfinished()) for (const path of existing) await readRecovered(path, cwd);
  }
}

export async function updateText<Result extends { markdown: string }>(
  path: string,
  options: FileOptions,
  transform: (text: string) => Result,
): Promise<Result> {
  const update = await updateTexts([path], options, ([text = ""]) => {
    const result = transform(text);
    return { result, markdowns: [result.markdown] };
  });
  return update.result;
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
