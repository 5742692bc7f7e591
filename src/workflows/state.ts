import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { type Cache, diskCache } from "../models/cache.js";

type Env = Record<string, string | undefined>;

function stateFolder(env: Env): string {
  if (env.XDG_STATE_HOME && isAbsolute(env.XDG_STATE_HOME))
    return join(env.XDG_STATE_HOME, "spec-review");
  const home = env.HOME ?? homedir();
  if (process.platform === "win32")
    return join(env.LOCALAPPDATA ?? join(home, "AppData", "Local"), "spec-review", "State");
  const below = process.platform === "darwin" ? "Library/Application Support" : ".local/state";
  return join(home, below, "spec-review");
}

/** For what changes the outcome of a later run, and so must outlast the cache and `--no-cache`. */
export function openState(env: Env): Cache {
  return diskCache(stateFolder(env));
}
