import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";

function temporaryPrefix(path: string): string {
  return `.${basename(path).slice(0, 60)}.spec-review-`;
}

/** Creates a file with the mode and owner of `original`, if that exists, and flushes it to disk. */
export function writeNew(path: string, data: Buffer | string, original: string): void {
  const old = fs.statSync(original, { throwIfNoEntry: false });
  fs.rmSync(path, { force: true });
  const descriptor = fs.openSync(path, "wx", old ? 0o600 : 0o666);
  try {
    fs.writeFileSync(descriptor, data);
    if (old) copyAccess(descriptor, old);
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/**
 * Replaces a file in one step, keeping its mode and owner. It is synchronous, so no signal
 * handler can run half-way, and `writeFileSync` reports a short write where `write` would not.
 */
export function writeAtomically(path: string, data: Buffer | string): void {
  const temporary = join(dirname(path), `${temporaryPrefix(path)}${process.pid}.tmp`);
  try {
    writeNew(temporary, data, path);
    fs.renameSync(temporary, path);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

function copyAccess(descriptor: number, old: fs.Stats): void {
  try {
    fs.fchownSync(descriptor, old.uid, old.gid);
  } catch {
    // Only root may give a file away.
  }
  fs.fchmodSync(descriptor, old.mode & 0o7777);
}

/** Deletes what a killed writer left beside the file. Call it only while holding the lock. */
export function removeLeftovers(path: string): void {
  for (const name of fs.readdirSync(dirname(path))) {
    if (name.startsWith(temporaryPrefix(path)) && name.endsWith(".tmp")) {
      fs.rmSync(join(dirname(path), name), { force: true });
    }
  }
}
