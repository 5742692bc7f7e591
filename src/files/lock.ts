import { existsSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode, UserError } from "../support/errors.js";
import { removeLeftovers } from "./atomic-write.js";

/** A holder touches its lock every second, so one this old has died. */
const STALE_MS = 5000;
const PATIENCE_MS = 60_000;

type Release = () => void;

async function tryLock(lockfilePath: string, stale: number): Promise<Release | undefined> {
  const { lockSync } = (await import("proper-lockfile")).default;
  try {
    // A lost lock is survivable: the writer compares the file again just before replacing it.
    const release = lockSync(lockfilePath, {
      lockfilePath,
      stale,
      update: 1000,
      realpath: false,
      onCompromised: () => {},
    });
    return () => {
      try {
        release();
      } catch {
        // It was lost, and there is nothing left to release.
      }
    };
  } catch (error) {
    if (errorCode(error) === "ELOCKED") return undefined;
    throw error;
  }
}

/**
 * The library's own takeover lets two waiters both remove a dead lock, the second removing the
 * first one's new lock. So waiters take turns at it, under a second lock.
 */
async function removeIfDead(lockPath: string): Promise<void> {
  const isDead = (): boolean =>
    Date.now() - (statSync(lockPath, { throwIfNoEntry: false })?.mtimeMs ?? Date.now()) > STALE_MS;
  const release = isDead() ? await tryLock(`${lockPath}-takeover`, STALE_MS) : undefined;
  if (!release) return;
  if (isDead()) rmSync(lockPath, { recursive: true, force: true });
  release();
}

function lockPathOf(path: string): string {
  return join(dirname(path), `.${basename(path).slice(0, 60)}.lock`);
}

/** Runs `work` as the only writer of the files. The fixed order keeps two writers from deadlock. */
export function withLocks<T>(paths: string[], work: () => Promise<T>): Promise<T> {
  const first = paths.map(lockPathOf).sort()[0];
  const path = paths.find((each) => lockPathOf(each) === first);
  if (path === undefined) return work();
  // Long names that begin alike share one lock.
  const rest = paths.filter((each) => lockPathOf(each) !== first);
  return withLock(path, () => withLocks(rest, work));
}

async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const lockPath = lockPathOf(path);
  const wasHeld = existsSync(lockPath);
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    const release = await tryLock(lockPath, Number.MAX_SAFE_INTEGER);
    if (release) {
      try {
        if (wasHeld) removeLeftovers(path);
        return await work();
      } finally {
        release();
      }
    }
    if (Date.now() > deadline)
      throw new UserError(
        `${path}: another process has held its lock for a minute. Stop that process and run again.`,
      );
    await removeIfDead(lockPath);
    await sleep(10 + Math.random() * 40);
  }
}
