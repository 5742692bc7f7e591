import { type EditFlags, runAction } from "../thread-edit.js";

export function run([path = "", id = "", text = ""]: string[], flags: EditFlags): Promise<number> {
  return runAction(path, { type: "reply", id, text }, flags);
}
