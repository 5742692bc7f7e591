import { compose, type Warning, warningsOf, withoutThreads } from "./document.js";
import { describeThreads, type ThreadInfo } from "./list.js";
import { type Changes, merge, type Rejection, type ReviewerComments } from "./merge.js";
import { type SyntaxOptions, separate } from "./syntax/separate.js";

export interface MergeResult {
  markdown: string;
  changes: Changes;
  /** Entries that could not be used. The others were merged. */
  rejected: Rejection[];
  threads: ThreadInfo[];
  /** Lines that look like a thread but are not one. */
  warnings: Warning[];
}

/** Merges every reviewer's comments into the Markdown in one pass. */
export function mergeComments(
  markdown: string,
  reviews: readonly ReviewerComments[],
  options?: SyntaxOptions,
): MergeResult {
  const { document, changes, rejected } = merge(separate(markdown, options), reviews);
  return {
    markdown: compose(document),
    changes,
    rejected,
    threads: describeThreads(document),
    warnings: warningsOf(document),
  };
}

export function listThreads(markdown: string, options?: SyntaxOptions): ThreadInfo[] {
  return describeThreads(separate(markdown, options));
}

/** The Markdown as it was before any thread was added. */
export function stripThreads(markdown: string, options?: SyntaxOptions): string {
  return compose(withoutThreads(separate(markdown, options)));
}
