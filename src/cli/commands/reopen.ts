import { type EditFlags, runAction } from "../thread-edit.js";

export function run([path = "", id = ""]: string[], flags: EditFlags): Promise<number> {
  return runAction(path, { type: "reopen", id }, flags);
}
