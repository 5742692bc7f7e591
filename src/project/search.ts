import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { compareText } from "../support/collections.js";
import { type Entry, entriesIn } from "./entries.js";
import type { Chooser } from "./exclusion.js";
import type { Pattern } from "./pattern.js";
import { REASONS, type Reason } from "./skipped.js";

/** A file that is taken, or with a reason, a file or a whole folder that is not. */
export interface Found extends Entry {
  reason?: Reason;
}

/** A skipped folder such as `target/` may be huge, so past this many folders it is taken to hold Markdown. */
const MAX_FOLDERS_SAMPLED = 100;

function mayHoldMatch(folder: Entry, pattern: Pattern): boolean {
  const folders = [folder];
  for (const each of folders) {
    // A link may lead anywhere, so it is not followed only to count.
    if (each.link || folders.length > MAX_FOLDERS_SAMPLED) return true;
    const inner = entriesIn(each)?.filter(pattern.reaches);
    if (!inner || inner.some(({ kind }) => kind !== "folder")) return true;
    for (const next of inner) folders.push(next);
  }
  return false;
}

/** Every Markdown file that a pattern reaches, by itself or as part of a skipped folder. */
export function search(pattern: Pattern, choose: Chooser): Found[] {
  const visit = (entry: Entry): Found[] => {
    if (!pattern.reaches(entry)) return [];
    const reason = choose(entry);
    if (entry.kind !== "folder") return [{ ...entry, reason }];
    if (reason) return mayHoldMatch(entry, pattern) ? [{ ...entry, reason }] : [];
    return entriesIn(entry)?.flatMap(visit) ?? [{ ...entry, reason: REASONS.unreadable }];
  };
  const { start } = pattern;
  const isThere = start.kind === "folder" || (start.kind && MARKDOWN_FILE.test(start.path));
  return isThere ? visit(start).sort((a, b) => compareText(a.target, b.target)) : [];
}
