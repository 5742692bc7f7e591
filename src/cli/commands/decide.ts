import { UserError } from "../../support/errors.js";
import { type EditFlags, runAction } from "../thread-edit.js";

const BY_ID = '"spec-review decide <path> <id> <number or words>"';

export async function run([path = "", id, ...words]: string[], flags: EditFlags): Promise<number> {
  if (id !== undefined) {
    if (words.length === 0)
      throw new UserError(`decide needs an option's number or your own words after the id.`);
    return runAction(path, { type: "decide", id, answer: words.join(" ") }, flags);
  }
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === "dumb")
    throw new UserError(
      `decide with no id needs a terminal. Without one, list the threads with "status", and answer each with ${BY_ID}.`,
    );
  if (flags.dryRun || flags.output || flags.format === "json")
    throw new UserError(
      `decide with no id saves each answer at once and has no report. For --dry-run, --format or --output, use ${BY_ID}.`,
    );
  return (await import("../decide-prompts.js")).decideEach(path, flags);
}
