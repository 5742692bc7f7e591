import { withoutCitations } from "../threads/citations.js";
import { saysTheSame, wordsKey } from "../threads/similarity.js";
import { graver, rank, type Severity } from "../threads/thread.js";
import type { Owed, ReviewerComment } from "./answer.js";

/** What one reply of a conversation said. */
export interface Turn {
  comments: ReviewerComment[];
  /** The findings in it that could not be read. */
  owed: Owed[];
}

const wordsOf = ({ comment, anchor }: ReviewerComment): string =>
  wordsKey(withoutCitations(comment ?? anchor));

/** Whether it can become a thread, or keep one open. */
const counts = (each: ReviewerComment): boolean =>
  each.action === "add" ? each.confidence !== "low" && !each.isRefuted : each.action === "reopen";

const isAsGrave = (each: ReviewerComment, severity: Severity): boolean =>
  counts(each) && rank(each.severity ?? severity) <= rank(severity);

/** If `later` repeats `old`, the two merged: a repeat cannot lower the severity or confidence. Otherwise undefined. */
function restated(
  old: ReviewerComment,
  later: ReviewerComment,
  wasSentBack: boolean,
): ReviewerComment | undefined {
  if (old.action !== "add" || later.action !== "add")
    return JSON.stringify(old) === JSON.stringify(later) ? later : undefined;
  const isSamePlace = old.path === later.path && old.anchor === later.anchor;
  const isSame = wasSentBack
    ? isSamePlace ||
      saysTheSame(wordsOf(old) === wordsOf(later) ? later.comment : old.comment, later.comment)
    : isSamePlace && saysTheSame(old.comment, later.comment);
  if (!isSame) return undefined;
  if (!counts(old)) return later;
  // New words at a lower grade may be another finding on the same text.
  if (wordsOf(old) !== wordsOf(later) && !isAsGrave(later, old.severity)) return undefined;
  if (later.isRefuted) return old;
  return { ...later, severity: graver(old.severity, later.severity), confidence: old.confidence };
}

/** Takes the first item that passes out of the list. */
function take<Item>(items: Item[], test: (item: Item) => unknown): Item | undefined {
  const index = items.findIndex(test);
  return index < 0 ? undefined : items.splice(index, 1)[0];
}

/**
 * The unreadable findings that were not sent again. Each readable finding accounts for one of the
 * same or lower severity.
 */
export function unpaid(owed: readonly Owed[], findings: readonly ReviewerComment[]): Owed[] {
  const left = findings.toSorted((a, b) => rank(b.severity ?? "LOW") - rank(a.severity ?? "LOW"));
  return owed.filter(({ severity }) => !take(left, (each) => isAsGrave(each, severity)));
}

/**
 * All that a conversation has said, once `later` is added. A repair often sends only what was wrong, or
 * something else in its place. It may move or reword a finding that `wasSentBack`, and can never lose one.
 */
export function afterTurn(
  earlier: Turn,
  later: Turn,
  wasSentBack: (comment: ReviewerComment) => boolean,
): Turn {
  const fresh = [...later.comments];
  const kept = earlier.comments.map((old) => {
    const match = take(fresh, (each) => restated(old, each, wasSentBack(old)));
    return (match && restated(old, match, wasSentBack(old))) ?? old;
  });
  // A finding that is unreadable in both replies counts once.
  const again = [...later.owed];
  const owed = unpaid(earlier.owed, fresh).map(
    (old) => take(again, ({ severity }) => rank(severity) <= rank(old.severity)) ?? old,
  );
  return { comments: [...kept, ...fresh], owed: [...owed, ...again] };
}
