export const SEVERITIES = ["CRITICAL", "HIGH", "MEDIUM", "LOW"] as const;
export type Severity = (typeof SEVERITIES)[number];

/** The lowest severity at which an open thread fails the gate. */
export const FAIL_ON = ["critical", "high", "medium", "low", "never"] as const;
export type FailOn = (typeof FAIL_ON)[number];

export type Status = "OPEN" | "RESOLVED";

export interface Reply {
  /** Empty for a paragraph typed with no name. */
  author: string;
  text: string;
}

/** `path` leads from the thread's document to another of the feature. */
export interface Suggestion {
  path?: string;
  find: string;
  replace: string;
}

/** A way to settle a thread: edits to accept, or options to choose from. Never both. */
export interface Offer {
  edits?: Suggestion[];
  options?: string[];
}

/** Which of the blank lines around a cluster of threads came with it, and so leave with it. */
export type Padding = "before" | "after" | "both" | "none";

/** What the hidden comment holds. */
export interface Hidden {
  id: string;
  quote?: string;
  /** Later occurrences of the quote between it and the thread; negative if it follows the thread. */
  skip?: number;
  rule?: string;
  /** Tells one finding of a rule from another. */
  key?: string;
  /** The visible text opens with the quote, or with a note that the quote was not found. */
  lead?: "quote" | "lost";
  pad?: Padding;
  /** Written with `comment` or in a review page, so no model is asked about it. */
  by?: "person";
  /** How many of the paragraphs after the comment are suggested edits, or options, and no replies. */
  edits?: number;
  options?: number;
}

export interface Thread {
  id: string;
  severity: Severity;
  reviewer: string;
  status: Status;
  comment: string;
  offer?: Offer;
  replies: Reply[];
  hidden?: Hidden;
  /** Its whole lines, exactly as they stand in the document. */
  raw: string;
}

/** Lower is more severe. */
export function rank(severity: Severity): number {
  return SEVERITIES.indexOf(severity);
}

export function graver(a: Severity, b: Severity): Severity {
  return rank(a) <= rank(b) ? a : b;
}

export function toSeverity(text: string): Severity | undefined {
  return SEVERITIES.find((severity) => severity === text.trim().toUpperCase());
}

export const WONT_FIX = /^[*_]{0,2}won['’‘ʼ`´′]?t[ -]?fix[*_]{0,2} ?[:：]/i;
export const REOPENED = "Reopened.";

export function isWontFix(thread: Pick<Thread, "status" | "replies">): boolean {
  const verdict = thread.replies.findLast(({ text }) => WONT_FIX.test(text) || text === REOPENED);
  return thread.status === "RESOLVED" && verdict !== undefined && verdict.text !== REOPENED;
}

export function isPending(thread: Pick<Thread, "reviewer" | "replies">): boolean {
  const last = thread.replies.at(-1);
  return last !== undefined && last.author !== thread.reviewer;
}

export const DECIDED = /^[*_]{0,2}decided[*_]{0,2} ?[:：][*_]{0,2} */i;
/** Opens the reply in which the author of `fix` asks the team to choose. */
export const QUESTION = "Question:";
/** The name under which `fix` replies. */
export const AUTHOR = "Author";
export const CONFIRMED = "Confirmed.";

/** A person may also begin with "Question:", and then it is for the reviewer to answer. */
export const isQuestion = ({ author, text }: Reply): boolean =>
  author === AUTHOR && text.startsWith(QUESTION);

/** Who decided what, by the latest reply that says "Decided:". */
export function decisionOf({ replies }: Pick<Thread, "replies">): Reply | undefined {
  // Typed by hand as `**Decided:** …`, the word reads as the reply's author.
  const reply = replies.findLast(({ author, text }) => author === "Decided" || DECIDED.test(text));
  const author = reply?.author === "Decided" ? "" : reply?.author;
  return reply && { author: author ?? "", text: reply.text.replace(DECIDED, "") };
}

/** Its reviewer found that the documents say what was decided. It stays, as the record of that. */
export function isConfirmed(thread: Pick<Thread, "reviewer" | "status" | "replies">): boolean {
  const isLast = thread.replies.at(-1)?.text === CONFIRMED && !isPending(thread);
  return thread.status === "RESOLVED" && isLast && decisionOf(thread) !== undefined;
}

/** It was resolved or replied to. A decision or a question does not count: the text has yet to change. */
export function awaitsReviewer(thread: Pick<Thread, "reviewer" | "status" | "replies">): boolean {
  if (thread.status === "RESOLVED") return !isWontFix(thread) && !isConfirmed(thread);
  const last = thread.replies.slice(-1);
  return isPending(thread) && !decisionOf({ replies: last }) && !last.some(isQuestion);
}

/** A decision answers only the question above it: `fix` may ask another, with new options. */
export function isDecided({ replies = [] }: { replies?: readonly Reply[] }): boolean {
  const asked = replies.findLastIndex(isQuestion);
  return decisionOf({ replies: replies.slice(asked + 1) }) !== undefined;
}
