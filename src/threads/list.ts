import type { Block } from "../markdown/blocks.js";
import type { Span } from "../support/splice.js";
import { findQuote, locateQuote } from "./anchoring/anchor.js";
import { isWithinReach } from "./anchoring/reach.js";
import { type Citation, citationsIn } from "./citations.js";
import { type Document, LineMap } from "./document.js";
import {
  decisionOf,
  isPending,
  isWontFix,
  type Reply,
  type Severity,
  type Status,
  type Thread,
} from "./thread.js";

/** A thread as reports and the library show it. */
export interface ThreadInfo {
  id: string;
  severity: Severity;
  reviewer: string;
  status: Status;
  comment: string;
  quote: string | null;
  rule: string | null;
  /** The code that it rests on, as it was when the thread was raised. */
  evidence: Required<Citation>[];
  /** What `accept` would apply. `path` is null for the thread's own document, and else leads from it. */
  edits: { path: string | null; find: string; replace: string }[];
  /** What `decide` can choose by number. The first is recommended. */
  options: string[];
  /** What the latest "Decided:" reply says. */
  decision: string | null;
  /** The thread's own line; null for one that is not on disk. */
  line: number | null;
  /** The quoted text's line; null once that text is gone. */
  targetLine: number | null;
  /** The heading that it stands under. */
  section: string | null;
  replies: Reply[];
  pending: boolean;
  outdated: boolean;
  wontFix: boolean;
}

export interface Located {
  thread: Thread;
  /** Where it stands in the body. */
  at: number;
  /** The text it quotes. A thread with no quote is about the block above it. */
  target: Span | undefined;
  isOutdated: boolean;
}

export function locateThreads({ body, clusters }: Document): Located[] {
  return clusters.flatMap(({ at, entries }) =>
    entries.map(({ thread }): Located => {
      const { hidden } = thread;
      if (hidden?.lead === "lost") return { thread, at, target: undefined, isOutdated: false };
      if (!hidden?.quote) return { thread, at, target: body.blockBefore(at), isOutdated: false };
      const found = locateQuote(body, hidden, at);
      const target = found && isWithinReach(body, hidden, at, found) ? found : undefined;
      return { thread, at, target, isOutdated: !target };
    }),
  );
}

/** The offset that a thread is about: its quote's, or else the end of the text above it. */
export function offsetOf({ target, at }: Pick<Located, "target" | "at">): number {
  return target?.start ?? Math.max(at - 1, 0);
}

export function blockOf({ body }: Document, { target, at }: Located): Block | undefined {
  return target ? body.blockAt(target.start) : body.blockBefore(at);
}

/** Lines are those of `onDisk`, which in a dry run lacks the latest threads and edits. */
export function describeThreads(document: Document, onDisk: Document = document): ThreadInfo[] {
  const lines = new LineMap(onDisk);
  const lineOf = (target: Span | undefined, quote: string | undefined): number | null => {
    const isSameText = onDisk.body.text === document.body.text;
    const span = isSameText ? target : quote && findQuote(onDisk.body, quote);
    return span ? lines.fileLineAt(span.start) : null;
  };
  return locateThreads(document).map(({ thread, target, at, isOutdated }) => ({
    id: thread.id,
    severity: thread.severity,
    reviewer: thread.reviewer,
    status: thread.status,
    comment: thread.comment,
    quote: thread.hidden?.quote ?? null,
    rule: thread.hidden?.rule ?? null,
    evidence: citationsIn(thread.comment),
    edits: (thread.offer?.edits ?? []).map(({ path = null, ...edit }) => ({ path, ...edit })),
    options: thread.offer?.options ?? [],
    decision: decisionOf(thread)?.text ?? null,
    line: lines.threadLines.get(thread.id) ?? null,
    targetLine: lineOf(target, thread.hidden?.quote),
    section: document.body.sectionAt(offsetOf({ target, at })).title || null,
    replies: thread.replies,
    pending: isPending(thread),
    outdated: isOutdated,
    wontFix: isWontFix(thread),
  }));
}
