import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { removeLeftovers } from "./atomic-write.js";
import { errorCode, UserError } from "./errors.js";

const STALE_MS = 5000;
const PATIENCE_MS = 60_000;

/** Runs `work` as the only writer of the file. A holder that stopped refreshing is taken over. */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const { lock } = (await import("proper-lockfile")).default;
  const lockfilePath = join(dirname(path), `.${basename(path).slice(0, 60)}.lock`);
  const wasHeld = existsSync(lockfilePath);
  const deadline = Date.now() + PATIENCE_MS;
  // A lost lock is survivable: the writer compares the file again just before replacing it.
  const options = { lockfilePath, stale: STALE_MS, realpath: false, onCompromised: () => {} };
  let release: (() => Promise<void>) | undefined;
  while (!release) {
    try {
      release = await lock(path, options);
    } catch (error) {
      // ENOENT with the file in place: the holder let go while we were looking at its lock.
      const isBusy =
        errorCode(error) === "ELOCKED" || (errorCode(error) === "ENOENT" && existsSync(path));
      if (!isBusy) throw error;
      if (Date.now() > deadline) {
        throw new UserError(
          `${path}: another process has held its lock for a minute. Stop that process and run again.`,
        );
      }
      await sleep(10 + Math.random() * 40);
    }
  }
  try {
    if (wasHeld) removeLeftovers(path);
    return await work();
  } finally {
    await release().catch(() => {});
  }
}
