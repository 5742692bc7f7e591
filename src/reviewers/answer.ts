import type { ModelReply } from "../models/reply.js";
import type { Found } from "../project/code/lookups.js";
import type { Repository } from "../project/code/repository.js";
import { isRecord } from "../support/json.js";
import { whoAgreed } from "../threads/agreement.js";
import { masked } from "../threads/anchoring/masking.js";
import { type Comment, readComment } from "../threads/comments.js";
import type { Document } from "../threads/document.js";
import { type Located, locateThreads } from "../threads/list.js";
import { ThreadLookup } from "../threads/lookup.js";
import { isPending, isWontFix } from "../threads/thread.js";
import { type Aside, asideOf } from "./aside.js";
import { checkEvidence } from "./evidence-check.js";
import { lookupsIn, type Sighting } from "./explorer.js";
export type ReviewerComment = Comment & { reviewer: string };

/** What one call said, for one reviewer or, with `--quick`, for all. */
export interface Answer {
  /** Verdicts name their thread by id, and lines are lines of the body. */
  comments: ReviewerComment[];
  /** Why entries were left out that could not have been findings. */
  rejected: string[];
  /** What it reported that could not be read as a finding. With any, the review is not finished. */
  unread: string[];
  /** For a reviewer that reads code: what its look-ups saw, and the files that they sent. */
  sightings?: Sighting[];
  sent?: Found["files"];
}

/** A reviewer, and the threads that its model is shown. */
export interface Member {
  name: string;
  threads: readonly Located[];
}

/**
 * The threads that a reviewer's model answers for: its own, and those that it agreed with once
 * someone has answered them. Never a rule's or a person's.
 */
export function modelThreads(document: Document, reviewer: string): Located[] {
  return locateThreads(document).filter(({ thread }) => {
    if (thread.hidden?.rule || thread.hidden?.by) return false;
    const isAnswered = !isWontFix(thread) && (thread.status === "RESOLVED" || isPending(thread));
    return (
      thread.reviewer === reviewer || (isAnswered && whoAgreed(thread.comment).includes(reviewer))
    );
  });
}

/** A finding under a name that is not on the panel still counts, as the first member's. */
function speakerOf(entry: unknown, members: readonly Member[]): string {
  const given = isRecord(entry) ? String(entry.reviewer).toLowerCase() : "";
  const named = members.find(({ name }) =>
    [given, `${given}reviewer`].includes(name.toLowerCase()),
  );
  return (named ?? members[0])?.name ?? "";
}

/** Reads a reply's entries. Credentials are masked here, because answers are cached. */
export function readEntries(
  document: Document,
  members: readonly Member[],
  entries: readonly unknown[],
  repository?: Repository,
): Answer {
  const { body } = document;
  const lookup = new ThreadLookup(document);
  const answer: Answer = { comments: [], rejected: [], unread: [] };
  const shown = members.map(({ name, threads }) => ({
    name,
    ids: new Set(threads.map(({ thread }) => thread.id)),
  }));
  entries.forEach((entry, index) => {
    const read = readComment(entry);
    const label = `entry ${index + 1}`;
    if (typeof read === "string") {
      const isRemoval = isRecord(entry) && String(entry.action).toLowerCase() === "remove";
      (isRemoval ? answer.rejected : answer.unread).push(`${label}: ${read}`);
      return;
    }
    if (read.action === "add") {
      // Only rules may carry a rule and a key.
      const { rule: _rule, key: _key, anchor, comment, ...rest } = read;
      const reviewer = speakerOf(entry, members);
      answer.comments.push(
        checkEvidence(
          { ...rest, reviewer, anchor: masked(body, anchor), comment: masked(body, comment) },
          repository,
        ),
      );
      return;
    }
    const { action, anchor, severity, line } = read;
    const comment = read.comment && masked(body, read.comment);
    const verdicts = shown.flatMap(({ name: reviewer, ids }) => {
      const own = lookup.own(reviewer, anchor, line);
      return (typeof own === "string" ? lookup.withId(anchor) : own)
        .filter(({ id }) => ids.has(id))
        .map(({ id }) => ({ reviewer, action, anchor: id, severity, comment }));
    });
    answer.comments.push(...verdicts);
    if (verdicts.length > 0) return;
    const isStrayFinding =
      action === "reopen" && lookup.withId(anchor).length === 0 && (severity || comment);
    (isStrayFinding ? answer.unread : answer.rejected).push(
      `${label}: it names no thread that this reviewer may ${action}`,
    );
  });
  return answer;
}

export const SAID_ELSEWHERE =
  'the reply says something outside "comments", which holds no finding; put each finding in that array';

/** What a reply with no finding says beside its list. */
export function besideNothing(answer: Answer, reply: ModelReply): Aside {
  // A reply that still asks to look has not answered.
  if (lookupsIn(reply).length > 0) return "unclear";
  return answer.comments.every(({ action }) => action === "remove") ? asideOf(reply) : "harmless";
}
