import { accessSync, constants, statSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { AGENTS, type AgentName } from "./names.js";

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The agents on the PATH. It only looks, and starts none. */
export function installedAgents(env: Record<string, string | undefined>): AgentName[] {
  const folders = (env.PATH ?? env.Path ?? "").split(delimiter).filter(isAbsolute);
  const endings = process.platform === "win32" ? [".exe", ".cmd"] : [""];
  return AGENTS.filter((name) =>
    folders.some((folder) => endings.some((ending) => isProgram(join(folder, name + ending)))),
  );
}
