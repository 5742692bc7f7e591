/**
 * Replaces several files, all or none. Under all their locks: a record is put beside each file, the
 * new texts are staged in order, they are renamed in order, and the records are deleted. So no staged
 * text lacks a record, and while the first file's staged text exists, no file has been replaced.
 */
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { MAX_FILE_BYTES } from "../markdown/limits.js";
import { digest } from "../support/digest.js";
import { UserError } from "../support/errors.js";
import { writeNew } from "./atomic-write.js";
import { toPosix } from "./bounds.js";
import { withLocks } from "./lock.js";

export interface Change {
  /** A real path. */
  file: string;
  /** Undefined for a file that is to be made. */
  before: Buffer | undefined;
  after: Buffer;
}

interface SetRecord {
  id: string;
  /** The whole set, relative to the record, so that the project can be moved. */
  files: string[];
  /** Digests of the one file that the record lies beside. */
  before: string;
  after: string;
}

function beside(file: string, ending: string): string {
  const name = basename(file);
  const short = name.length > 60 ? `${name.slice(0, 60)}${digest(name).slice(0, 8)}` : name;
  return join(dirname(file), `.${short}.spec-review-${ending}`);
}

const ABSENT = "absent";

const recordPath = (file: string): string => beside(file, "set");
const stagedPath = (file: string): string => beside(file, "new");
const isStaged = (file: string): boolean => fs.existsSync(stagedPath(file));
const digestOf = (bytes?: Buffer): string => (bytes ? digest(bytes.toString("latin1")) : ABSENT);

export const hasRecord = (file: string): boolean => fs.existsSync(recordPath(file));

function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** A stranger's checkout can hold a link to a secret or a device under one of our names. */
function readRegular(path: string): Buffer | undefined {
  const stats = orUndefined(() => fs.lstatSync(path));
  return stats?.isFile() && stats.size <= MAX_FILE_BYTES ? fs.readFileSync(path) : undefined;
}

function readRecord(file: string): SetRecord | undefined {
  const record = orUndefined(() => JSON.parse(String(readRegular(recordPath(file)))));
  if (!Array.isArray(record?.files)) return undefined;
  const fields = [record.id, record.before, record.after, record.files[0]];
  return fields.every((field) => typeof field === "string") ? record : undefined;
}

/** A file is in the set only if the record beside it agrees, so a planted record cannot reach other files. */
function readSet(file: string): { members: string[]; isUndone: boolean } {
  const { id, files } = readRecord(file) ?? { files: [] };
  const listed = files.map((name) =>
    orUndefined(() => {
      const path = resolve(dirname(file), name);
      return join(fs.realpathSync.native(dirname(path)), basename(path));
    }),
  );
  const members = [...new Set([...listed, file])].filter(
    (each): each is string => each === file || (!!each && readRecord(each)?.id === id),
  );
  // After `git restore .` every file has its old text, and the rest must not get the new.
  const isRestored = members.length === files.length && members.every(isAsBefore);
  return { members, isUndone: isRestored || (!!listed[0] && isStaged(listed[0])) };
}

function isAsBefore(file: string): boolean {
  const record = readRecord(file);
  if (record?.before === ABSENT) return !orUndefined(() => fs.lstatSync(file));
  return !!record && digestOf(readRegular(file)) === record.before;
}

function discard(files: string[]): void {
  for (const path of [...files.map(stagedPath).reverse(), ...files.map(recordPath)])
    fs.rmSync(path, { force: true, recursive: true });
}

function finish(files: string[], cwd: string): void {
  const pending = files.filter(isStaged);
  for (const file of pending) {
    const record = readRecord(file);
    const staged = readRegular(stagedPath(file));
    const isIntact = staged && digestOf(staged) === record?.after;
    if (isIntact && isAsBefore(file)) continue;
    const cause = isIntact ? "this file has changed since" : "what it left is damaged";
    throw new UserError(
      `${relative(cwd, file)}: a write to several files was interrupted, and ${cause}. Its new text is in ${relative(cwd, stagedPath(file))}. Copy what you want from there, delete that file and run again.`,
    );
  }
  for (const file of pending) fs.renameSync(stagedPath(file), file);
  discard(files);
}

/** Call it while holding every lock. It writes nothing, and gives false, unless `isCurrent`. */
export function writeSet(changes: Change[], cwd: string, isCurrent: () => boolean): boolean {
  const files = changes.map(({ file }) => file);
  const id = randomUUID();
  let isBegun = false;
  try {
    for (const { file, before, after } of changes) {
      const set = files.map((each) => toPosix(relative(dirname(file), each)));
      const record = { id, files: set, before: digestOf(before), after: digestOf(after) };
      writeNew(recordPath(file), JSON.stringify(record), file);
    }
    for (const { file, after } of changes) writeNew(stagedPath(file), after, file);
    // Staging takes a while, and an editor may have saved meanwhile.
    if (!isCurrent()) return false;
    for (const first of files.slice(0, 1)) fs.renameSync(stagedPath(first), first);
    isBegun = true;
  } finally {
    if (!isBegun) discard(files);
  }
  finish(files, cwd);
  return true;
}

/** Waits for a live writer, or finishes or undoes a dead one's work. Call it holding no lock. */
export async function recover(file: string, cwd: string): Promise<void> {
  while (hasRecord(file)) {
    const locked = readSet(file).members;
    await withLocks(locked, async () => {
      const { members, isUndone } = readSet(file);
      // The writer may have left more records while we waited.
      if (!hasRecord(file) || members.some((each) => !locked.includes(each))) return;
      if (isUndone) discard(members);
      else finish(members, cwd);
    });
  }
}
