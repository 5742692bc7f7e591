import { UserError } from "../../support/errors.js";
import { type EditFlags, runAction } from "../thread-edit.js";

export function run([path = "", id, ...words]: string[], flags: EditFlags): Promise<number> {
  if (id === undefined || words.length === 0)
    throw new UserError("decide needs a thread's id, and an option's number or your own words.");
  return runAction(path, { type: "decide", id, answer: words.join(" ") }, flags);
}
