import { plural } from "../support/text.js";
import type { FileView } from "./view.js";
import type { Work } from "./work.js";

/** Changes with the text of any file, and with which files there are. */
export const revisionOfAll = (files: readonly FileView[]): string =>
  files.map(({ revision }) => revision).join();

/** Why the files cannot count as approved by someone who saw the revision `seen`. */
export function objectionTo(
  files: readonly FileView[],
  seen: string,
  work?: Work,
): string | undefined {
  const problem = files.find((file) => file.problem)?.problem;
  if (problem) return problem;
  if (work?.isRunning) return "Not approved: a review is still running. Wait for it, or stop it.";
  if (work?.proposal) return "Not approved: a fix is waiting. Apply it or discard it first.";
  if (files.every(({ isEmpty }) => isEmpty)) return "Not approved: there is no text.";
  const blocked = files.filter(({ counts }) => counts.open > 0);
  const open = blocked.reduce((sum, { counts }) => sum + counts.open, 0);
  const where =
    files.length > 1
      ? ` in ${blocked.length > 2 ? `${blocked.length} files` : blocked.map(({ path }) => path).join(" and ")}`
      : "";
  if (open > 0)
    return `Not approved: ${plural(open, "thread")} still open${where}. Resolve ${open === 1 ? "it" : "them"} first.`;
  return seen === revisionOfAll(files)
    ? undefined
    : "Not approved: the text has just changed. Read the change first.";
}
