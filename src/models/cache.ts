import * as fs from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { digest } from "../support/digest.js";

/** Keys are hex digests. Nothing here throws: whatever goes wrong is a miss. */
export interface Cache {
  get(key: string): unknown;
  set(key: string, value: unknown): void;
}

// Each of the 256 folders is bounded by itself, so a write never has to list the whole cache.
const MAX_FOLDER_BYTES = 256 * 1024;
const MAX_FOLDER_ENTRIES = 128;

export function cacheFolder(env: Record<string, string | undefined>): string {
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME))
    return join(env.XDG_CACHE_HOME, "spec-review");
  const home = env.HOME ?? homedir();
  if (process.platform === "win32")
    return join(env.LOCALAPPDATA ?? join(home, "AppData", "Local"), "spec-review", "Cache");
  return join(home, process.platform === "darwin" ? "Library/Caches" : ".cache", "spec-review");
}

function evictOldest(folder: string, room: number): void {
  const files = fs.readdirSync(folder).map((name) => ({
    path: join(folder, name),
    stats: fs.lstatSync(join(folder, name), { throwIfNoEntry: false }),
  }));
  let size = room;
  files
    .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0))
    .forEach(({ path, stats }, index) => {
      size += stats?.size ?? 0;
      if (size > MAX_FOLDER_BYTES || index + 1 >= MAX_FOLDER_ENTRIES)
        fs.rmSync(path, { force: true });
    });
}

export function diskCache(root: string): Cache {
  const folderOf = (key: string): string => join(root, key.slice(0, 2));
  return {
    get(key) {
      const path = join(folderOf(key), key.slice(2));
      let value: unknown;
      try {
        const [sum, json = ""] = fs.readFileSync(path, "utf8").split("\n");
        if (sum === digest(key, json)) value = JSON.parse(json);
        fs.utimesSync(path, new Date(), new Date());
      } catch {
        // A missing or unreadable file is a miss. In a read-only cache, only the update of its time
        // fails.
      }
      return value;
    },
    set(key, value) {
      const json = JSON.stringify(value);
      const size = Buffer.byteLength(json) + 65;
      if (size > MAX_FOLDER_BYTES) return;
      try {
        fs.mkdirSync(folderOf(key), { recursive: true, mode: 0o700 });
        evictOldest(folderOf(key), size);
        // The checksum makes a torn write a miss, so the write need not be atomic.
        fs.writeFileSync(join(folderOf(key), key.slice(2)), `${digest(key, json)}\n${json}`, {
          mode: 0o600,
        });
      } catch {
        // If the write fails, the next run just asks the model again.
      }
    },
  };
}

/** Keeps what is written in memory, and reads through to `below` for the rest. */
export function memoryCache(below?: Cache, entries = new Map<string, unknown>()): Cache {
  return {
    get: (key) => entries.get(key) ?? below?.get(key),
    set: (key, value) => void entries.set(key, value),
  };
}
