import type { Subject } from "../project/brief.js";
import type { Found } from "../project/code/lookups.js";
import type { Repository } from "../project/code/repository.js";
import { isRecord } from "../support/json.js";
import { whoAgreed } from "../threads/agreement.js";
import { findQuote, hasQuote } from "../threads/anchoring/anchor.js";
import { type Comment, readComment } from "../threads/comments.js";
import { checkOffer, maskedIn } from "../threads/edits/suggestions.js";
import { type Located, locateThreads, offsetOf } from "../threads/list.js";
import { ThreadLookup } from "../threads/lookup.js";
import { documentOf, type Named, namedBy, withSiblings } from "../threads/named.js";
import {
  awaitsReviewer,
  decisionOf,
  isConfirmed,
  type Severity,
  toSeverity,
} from "../threads/thread.js";
import { checkEvidence } from "./evidence-check.js";
import type { Sighting } from "./explorer.js";

export type ReviewerComment = Comment & {
  reviewer: string;
  path: string;
  /** It quotes words that the edit under review wrote or removed. */
  citesChange?: boolean;
};

/** What one call said, for one reviewer or, with `--quick`, for all. */
export interface Answer {
  /** Verdicts name their thread by id, and lines are lines of the body. */
  comments: ReviewerComment[];
  /** Why entries were left out that could not have been findings. */
  rejected: string[];
  /** What it reported that could not be read as a finding. With any, the review is not finished. */
  unread: string[];
  /** The reply still had prose outside its JSON, which may hide a finding. So the review may block but cannot pass. */
  hasWords?: boolean;
  /** For a reviewer that reads code: what its look-ups saw, and the files that they sent. */
  sightings?: Sighting[];
  sent?: Found["files"];
}

/** A finding that the model reported in a form we could not read. It must send one of at least this severity. */
export interface Owed {
  reason: string;
  severity: Severity;
}

export const WORDS_BESIDE =
  'the reply has words outside "comments"; send the JSON alone, with a comment for any defect that those words report';
const GRADE =
  /severity\W{1,6}(critical|high|medium|low)\b|\b(critical|high|medium|low)\** ?[:\]—]/gi;

/** The findings that text outside the list gives a grade to, as in "CRITICAL: …" or in JSON that is broken. */
export function gradedIn(texts: readonly string[]): Owed[] {
  return [...texts.join("\n").matchAll(GRADE)].map(([, field, label]) => {
    const severity = toSeverity(field ?? label ?? "") ?? "HIGH";
    return {
      severity,
      reason: `a ${severity} finding stands outside "comments"; put it in that array`,
    };
  });
}

const isRemoval = (entry: unknown): boolean =>
  isRecord(entry) && String(entry.action).toLowerCase() === "remove";

/** An unknown severity, such as "BLOCKER", counts as HIGH. */
function severityOf(entry: unknown): Severity {
  if (!isRecord(entry) || !entry.severity || entry.confidence === "low") return "LOW";
  return toSeverity(String(entry.severity)) ?? "HIGH";
}

type Shown = Pick<Subject, "path" | "document" | "part">;

export function threadsShown({ document, part }: Shown): Located[] {
  return locateThreads(document).filter((located) => {
    const offset = Math.min(offsetOf(located), document.body.text.length - 1);
    return !part || (offset >= part.start && offset < part.end);
  });
}

/**
 * The threads that a reviewer's model answers for: its own, and those that it agreed with once
 * someone has answered them. Never a rule's or a person's.
 */
export function modelThreads(subject: Shown, reviewer: string): Located[] {
  return threadsShown(subject).filter(({ thread }) => {
    if (thread.hidden?.rule || thread.hidden?.by || isConfirmed(thread)) return false;
    const isAnswered = awaitsReviewer(thread);
    return (
      thread.reviewer === reviewer || (isAnswered && whoAgreed(thread.comment).includes(reviewer))
    );
  });
}

/** A finding under a name that is not on the panel still counts, as the first member's. */
function speakerOf(entry: unknown, reviewers: readonly string[]): string {
  const given = isRecord(entry) ? String(entry.reviewer).toLowerCase() : "";
  const named = reviewers.find((name) => [given, `${given}reviewer`].includes(name.toLowerCase()));
  return named ?? reviewers[0] ?? "";
}

export interface Reading {
  repository?: Repository;
  siblings?: readonly Named[];
  /** For plain `merge`, whose files may come from `--comments-dir`: they may speak for rules, and about any thread of theirs. */
  isTrusted?: boolean;
}

/** Reads a reply's entries. Credentials are masked here, because answers are cached. */
export function readEntries(
  subjects: readonly Shown[],
  reviewers: readonly string[],
  entries: readonly unknown[],
  { repository, siblings = [], isTrusted }: Reading = {},
): Pick<Answer, "comments" | "rejected"> & { owed: Owed[] } {
  const answer = {
    comments: [] as ReviewerComment[],
    rejected: [] as string[],
    owed: [] as Owed[],
  };
  const editable = withSiblings(subjects, siblings);
  const mask = (text: string): string => maskedIn(subjects, text);
  const files = subjects.map((subject) => ({
    ...subject,
    lookup: new ThreadLookup(subject.document),
    shown: reviewers.map((reviewer) => ({
      reviewer,
      threads: new Map(
        (isTrusted
          ? threadsShown(subject).filter(({ thread }) => thread.reviewer === reviewer)
          : modelThreads(subject, reviewer)
        ).map((each) => [each.thread.id, each]),
      ),
    })),
  }));
  entries.forEach((entry, index) => {
    const read = readComment(entry);
    const label = `entry ${index + 1}`;
    const written = isRecord(entry) ? entry.path : undefined;
    const refuse = (why: string, mayBeFinding: boolean): void => {
      const reason = `${label}: ${why}`;
      if (mayBeFinding) answer.owed.push({ reason, severity: severityOf(entry) });
      else answer.rejected.push(reason);
    };
    if (typeof read === "string") {
      refuse(read, !isRemoval(entry));
      return;
    }
    if (read.action === "add") {
      const { rule, key, edits, options: _options, anchor, comment, ...rest } = read;
      const { path, document } = documentOf(subjects, written, anchor);
      const target = edits && findQuote(document.body, anchor, read.line);
      const offer = checkOffer(read, { path, document, target }, editable);
      const reviewer = speakerOf(entry, reviewers);
      const finding = {
        ...rest,
        reviewer,
        path,
        anchor: mask(anchor),
        comment: mask(comment),
        ...offer,
        ...(isTrusted && { rule, key }),
      };
      answer.comments.push(
        isTrusted && !read.evidence ? finding : checkEvidence(finding, repository),
      );
      return;
    }
    const { action, anchor, severity, line } = read;
    const comment = read.comment && mask(read.comment);
    const quotesText = (): boolean =>
      subjects.some(({ document }) =>
        hasQuote(document.body, comment?.replace(/^["“]|["”]$/g, "") ?? ""),
      );
    // After "Decided: …", a reviewer may resolve the thread only if its text changed, or by quoting
    // the document.
    const isEarly = ({ thread, isOutdated }: Located): boolean =>
      action === "remove" &&
      thread.status === "OPEN" &&
      !isOutdated &&
      decisionOf(thread) !== undefined &&
      !(comment && quotesText());
    const verdictsIn = ({
      path,
      document,
      lookup,
      shown,
    }: (typeof files)[number]): ReviewerComment[] =>
      shown.flatMap(({ reviewer, threads }) => {
        const own = lookup.own(reviewer, anchor, line);
        return (typeof own === "string" ? lookup.withId(anchor) : own)
          .flatMap(({ id }) => threads.get(id) ?? [])
          .filter((located) => isTrusted || !isEarly(located))
          .map(({ thread, target }) => ({
            ...{ reviewer, path, action, anchor: thread.id, severity, comment },
            ...checkOffer(read, { path, document, target }, editable),
          }));
      });
    const named = namedBy(files, written).flatMap(verdictsIn);
    const verdicts = named.length > 0 ? named : files.flatMap(verdictsIn);
    // Threads on the same text in two files have the same id, and only one of the two may be fixed.
    if (action === "remove" && new Set(verdicts.map(({ path }) => path)).size > 1)
      answer.rejected.push(`${label}: several documents have that thread, and it gives no "path"`);
    else answer.comments.push(...verdicts);
    if (verdicts.length > 0) return;
    const isKnown = files.some(({ lookup }) => lookup.withId(anchor).length > 0);
    const isStrayFinding = action === "reopen" && !isKnown && Boolean(severity || comment);
    const own =
      isTrusted && !files[1] && files[0]?.lookup.own(speakerOf(entry, reviewers), anchor, line);
    refuse(
      typeof own === "string" ? own : `it names no thread that this reviewer may ${action}`,
      isTrusted ? severity !== undefined : isStrayFinding,
    );
  });
  return answer;
}
