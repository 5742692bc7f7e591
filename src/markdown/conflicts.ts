import { UserError } from "../support/errors.js";
import { linesOutsideCode } from "./limits.js";

/** A merge that is half done has two versions of its threads, and of its text. */
export function refuseConflicts(text: string): void {
  if (!text.includes("<<<<<<<")) return;
  let start: number | undefined;
  for (const [line, content] of linesOutsideCode(text)) {
    if (/^\ufeff?<{7}(?: |$)/.test(content)) start ??= line;
    if (start && /^>{7}(?: |$)/.test(content))
      throw new UserError(
        `line ${start} has an unresolved git conflict marker. Finish the merge, then run again.`,
      );
  }
}
