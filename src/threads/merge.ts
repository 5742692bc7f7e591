import { MAX_COMMENTS } from "../markdown/limits.js";
import { compareText } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { findQuote } from "./anchoring/anchor.js";
import {
  type Addition,
  type Comment,
  type CommentInput,
  entriesOf,
  readComment,
} from "./comments.js";
import { type Document, LineMap, threadsOf } from "./document.js";
import { editThreads, type NewThread } from "./edit.js";
import { offerIn } from "./edits/offered.js";
import { checkOffer } from "./edits/suggestions.js";
import { locateThreads } from "./list.js";
import { ThreadLookup } from "./lookup.js";
import { withoutRepeats } from "./sameness.js";
import { toName } from "./syntax/marker.js";
import type { Revision } from "./syntax/write.js";
import { CONFIRMED, decisionOf, isConfirmed, isWontFix, rank } from "./thread.js";

export interface ReviewerComments {
  reviewer: string;
  comments: readonly CommentInput[] | { comments: readonly CommentInput[] };
}

export interface Changes {
  added: number;
  reopened: number;
  removed: number;
}

export interface Rejection {
  reviewer: string;
  /** The review's place in the list of reviews, and the entry's place in it. Both count from 0. */
  review: number;
  index: number;
  reason: string;
}

export interface Merged {
  document: Document;
  changes: Changes;
  rejected: Rejection[];
}

/** Edits that were worked out elsewhere, to be made in the same pass. */
export interface ThreadUpdate {
  add: NewThread[];
  revise: Map<string, Revision>;
  remove: Set<string>;
}

export function emptyUpdate(): ThreadUpdate {
  return { add: [], revise: new Map(), remove: new Set() };
}

export function toNewThread(
  document: Document,
  reviewer: string,
  addition: Addition,
  bodyLine?: number,
): NewThread {
  const { anchor, severity, comment, rule, key } = addition;
  return {
    reviewer,
    severity,
    comment,
    offer: offerIn(addition),
    rule,
    key,
    target: findQuote(document.body, anchor, bodyLine) ?? anchor,
  };
}

/** A fixed order, so that ids and places do not depend on which reviewer finished first. */
export function compareFindings(a: NewThread, b: NewThread): number {
  const startOf = ({ target }: NewThread): number =>
    typeof target === "string" ? Number.MAX_SAFE_INTEGER : target.start;
  return (
    compareText(a.reviewer, b.reviewer) ||
    startOf(a) - startOf(b) ||
    rank(a.severity) - rank(b.severity) ||
    compareText(a.comment, b.comment)
  );
}

/** A thread that holds a decision is confirmed instead of removed, so that `strip` can record it. */
function keepingDecisions(document: Document, update: ThreadUpdate): ThreadUpdate {
  const [revise, remove] = [new Map(update.revise), new Set(update.remove)];
  for (const thread of threadsOf(document).filter(decisionOf)) {
    const { id, reviewer, replies } = thread;
    if (update.add.some((moved) => moved.id === id)) continue;
    const reply = { author: reviewer, text: CONFIRMED };
    if (remove.delete(id)) {
      if (!isConfirmed(thread)) revise.set(id, { status: "RESOLVED", offer: null, reply });
    } else if (isConfirmed(thread) && revise.has(id))
      revise.set(id, { ...revise.get(id), dropReply: replies.length - 1 });
  }
  return { ...update, revise, remove };
}

export function applyUpdate(document: Document, given: ThreadUpdate): Omit<Merged, "rejected"> {
  const update = keepingDecisions(document, given);
  const lookup = new ThreadLookup(document);
  const moved = update.add.filter(({ id }) => id !== undefined && update.remove.has(id));
  const wasResolved = (id: string | undefined): boolean =>
    lookup.withId(id ?? "").find((thread) => thread.id === id)?.status === "RESOLVED";
  const reopened = [...update.revise].filter(
    ([id, { status }]) => status === "OPEN" && !update.remove.has(id) && wasResolved(id),
  );
  return {
    document: editThreads(document, { ...update, add: update.add.toSorted(compareFindings) })
      .document,
    changes: {
      added: update.add.length - moved.length,
      reopened:
        reopened.length +
        moved.filter(({ id, status }) => status === "OPEN" && wasResolved(id)).length,
      removed: update.remove.size - moved.length,
    },
  };
}

/** Takes every comment at its word, but for repeats. Verdicts name their thread by id, and lines are the file's. */
export function updateAsGiven(
  document: Document,
  comments: readonly (Comment & { reviewer: string })[],
): ThreadUpdate {
  const update = emptyUpdate();
  const findings: (NewThread & { namesLine: boolean })[] = [];
  const lines = new LineMap(document);
  const threads = new Map(threadsOf(document).map((thread) => [thread.id, thread]));
  for (const comment of comments) {
    if (comment.action === "add") {
      const line = comment.line && lines.toBody(comment.line);
      findings.push({
        ...toNewThread(document, comment.reviewer, comment, line),
        namesLine: Boolean(line),
      });
      continue;
    }
    const { action, anchor: id, severity } = comment;
    const thread = threads.get(id);
    if (!thread || isWontFix(thread)) continue;
    if (action === "remove") update.remove.add(id);
    else
      update.revise.set(id, {
        status: "OPEN",
        severity,
        comment: comment.comment,
        offer: offerIn(comment),
      });
  }
  const staying = locateThreads(document).filter(({ thread }) => !update.remove.has(thread.id));
  return { ...update, add: withoutRepeats(document, staying, findings.sort(compareFindings)) };
}

/** The library's merge: every reviewer's comment JSON into one text at once. */
export function merge(
  document: Document,
  reviews: readonly { reviewer: string; comments: unknown }[],
): Merged {
  const rejected: Rejection[] = [];
  const lookup = new ThreadLookup(document);
  const comments = reviews.flatMap((given, review) => {
    const reviewer = toName(String(given.reviewer ?? ""));
    const entries = entriesOf(given.comments);
    if (!reviewer || !entries)
      throw new UserError('Each review needs a "reviewer" name and an array of "comments".');
    if (entries.length > MAX_COMMENTS)
      throw new UserError(
        `${reviewer} has more than ${MAX_COMMENTS} comments, which is the limit.`,
      );
    return entries.flatMap((entry, index) => {
      const reject = (reason: string): never[] => {
        rejected.push({ reviewer, review, index, reason });
        return [];
      };
      const read = readComment(entry);
      if (typeof read === "string") return reject(read);
      const { edits, options: _options, ...rest } = read;
      // The text has no path here, so assume that the first edit names it.
      const home = {
        path: edits?.[0]?.path ?? "",
        document,
        target: edits && findQuote(document.body, read.anchor),
      };
      const comment = { ...rest, reviewer, ...checkOffer(read, home, [home]) };
      if (read.action === "add") return [comment];
      const threads = lookup.own(reviewer, read.anchor, read.line);
      return typeof threads === "string"
        ? reject(threads)
        : threads.map(({ id }) => ({ ...comment, anchor: id }));
    });
  });
  return { ...applyUpdate(document, updateAsGiven(document, comments)), rejected };
}
