import { type EditFlags, runAction } from "../thread-edit.js";

export function run(
  [path = "", ...ids]: string[],
  flags: EditFlags & { wontfix?: string },
): Promise<number> {
  return runAction(path, { type: "resolve", ids, wontFix: flags.wontfix }, flags);
}
