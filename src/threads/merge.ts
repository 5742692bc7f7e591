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
  type Verdict,
} from "./comments.js";
import { type Document, LineMap, threadsOf } from "./document.js";
import { editThreads, type NewThread } from "./edit.js";
import { offerIn } from "./edits/offered.js";
import { checkOffer } from "./edits/suggestions.js";
import { locateThreads } from "./list.js";
import { ThreadLookup } from "./lookup.js";
import type { Named } from "./named.js";
import { withoutRepeats } from "./sameness.js";
import { toName } from "./syntax/marker.js";
import type { Revision } from "./syntax/write.js";
import {
  CONFIRMED,
  decisionOf,
  isConfirmed,
  isWontFix,
  type Offer,
  rank,
  type Thread,
} from "./thread.js";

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

function addVerdict(
  update: ThreadUpdate,
  thread: Thread,
  { action, severity, comment }: Verdict,
  offer?: Offer,
): void {
  if (isWontFix(thread)) return;
  if (action === "remove") update.remove.add(thread.id);
  else update.revise.set(thread.id, { status: "OPEN", severity, comment, offer });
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

/** The merge pass: every reviewer's comment JSON into the document at once. Edits may reach its `feature`. */
export function merge(
  document: Document,
  reviews: readonly { reviewer: string; comments: unknown }[],
  feature?: { path: string; files: readonly Named[] },
): Merged {
  const update = emptyUpdate();
  const rejected: Rejection[] = [];
  const findings: (NewThread & { namesLine: boolean })[] = [];
  const lookup = new ThreadLookup(document);
  const lines = new LineMap(document);
  const offerOf = (comment: Comment, target?: NewThread["target"]): Offer | undefined => {
    // `mergeComments` is given no path, so assume that the first edit names this document.
    const path = feature?.path ?? comment.edits?.[0]?.path ?? "";
    const home = { path, document, target: typeof target === "object" ? target : undefined };
    return offerIn(checkOffer(comment, home, feature?.files ?? [home]));
  };

  for (const [review, given] of reviews.entries()) {
    const reviewer = toName(String(given.reviewer ?? ""));
    const entries = entriesOf(given.comments);
    if (!reviewer || !entries) {
      throw new UserError('Each review needs a "reviewer" name and an array of "comments".');
    }
    if (entries.length > MAX_COMMENTS)
      throw new UserError(
        `${reviewer} has more than ${MAX_COMMENTS} comments, which is the limit.`,
      );
    entries.forEach((entry, index) => {
      const comment = readComment(entry);
      if (typeof comment === "string") rejected.push({ reviewer, review, index, reason: comment });
      else if (comment.action === "add") {
        const bodyLine = comment.line && lines.toBody(comment.line);
        const finding = toNewThread(document, reviewer, comment, bodyLine);
        findings.push({
          ...finding,
          offer: offerOf(comment, finding.target),
          namesLine: Boolean(bodyLine),
        });
      } else {
        const threads = lookup.own(reviewer, comment.anchor, comment.line);
        if (typeof threads === "string")
          rejected.push({ reviewer, review, index, reason: threads });
        else for (const thread of threads) addVerdict(update, thread, comment, offerOf(comment));
      }
    });
  }

  const staying = locateThreads(document).filter(({ thread }) => !update.remove.has(thread.id));
  update.add = withoutRepeats(document, staying, findings.sort(compareFindings));
  return { ...applyUpdate(document, update), rejected };
}
