import type { RuleFinding } from "../rules/run.js";
import { overlaps, type Span } from "../support/splice.js";
import { truncate } from "../support/text.js";
import type { Addition, Comment, Verdict } from "../threads/comments.js";
import { type Document, threadsOf } from "../threads/document.js";
import type { NewThread } from "../threads/edit.js";
import type { Located } from "../threads/list.js";
import { toNewThread } from "../threads/merge.js";
import { Repeats } from "../threads/repeats.js";
import { likeness, saysTheSame } from "../threads/similarity.js";
import { rank, type Severity } from "../threads/thread.js";
import { whoAgreed, withoutAgreement } from "./agreement.js";

export type HoldReason =
  "low-confidence" | "unchanged-section" | "repeat" | "over-cap" | "duplicate" | "refuted";

/** A finding that did not become a thread. */
export interface HeldBack {
  reviewer: string;
  severity: Severity;
  comment: string;
  reason: HoldReason;
}

export interface Screening {
  reviewer: string;
  maxFindings: number;
  found: readonly RuleFinding[];
  /** Where any finding is welcome; undefined for everywhere. */
  scope: readonly Span[] | undefined;
  /** Where findings below HIGH are welcome; undefined for everywhere. */
  changed: readonly Span[] | undefined;
  /** Nothing is known of earlier rounds but the threads themselves. */
  isWithoutHistory: boolean;
}

export function holdBack(
  { reviewer, severity, comment }: Omit<HeldBack, "reason">,
  reason: HoldReason,
): HeldBack {
  return { reviewer, severity, comment: truncate(comment, 400), reason };
}

function repeatsThread(
  finding: NewThread,
  { thread, target }: Located,
  isWithoutHistory: boolean,
): boolean {
  const isOwn =
    thread.reviewer === finding.reviewer || whoAgreed(thread.comment).includes(finding.reviewer);
  if (!isOwn || thread.hidden?.rule) return false;
  const words = withoutAgreement(thread.comment);
  if (saysTheSame(finding.comment, words)) return true;
  const isSameText =
    typeof finding.target !== "string" && target !== undefined && overlaps(finding.target, target);
  const { shared, share, namesOtherThings } = likeness(finding.comment, words);
  if (shared >= 2 && share >= (isSameText ? 0.3 : 0.4) && !namesOtherThings) return true;
  // These very words are already flagged as gravely, so waiting for the next round risks nothing.
  return (
    isWithoutHistory &&
    isSameText &&
    thread.status === "OPEN" &&
    rank(thread.severity) <= rank(finding.severity)
  );
}

/** A graver finding than the rule's stands, since it may be what shuts the gate. */
function repeatsRule({ target, severity, comment }: NewThread, ruled: RuleFinding): boolean {
  const isSamePlace =
    typeof target !== "string" && ruled.places.some((place) => overlaps(place, target));
  return (
    isSamePlace &&
    rank(severity) >= rank(ruled.severity) &&
    likeness(comment, ruled.comment).shared >= 2
  );
}

/** Removing a thread and adding it again in other words would lose its id and its replies. */
function undoChurn(
  document: Document,
  verdicts: Verdict[],
  findings: readonly NewThread[],
): Verdict[] {
  const repeats = new Repeats(document);
  const raisedAgain = new Set(
    findings.flatMap((finding) =>
      repeats
        .beside(finding)
        .filter(({ thread }) => saysTheSame(finding.comment, withoutAgreement(thread.comment)))
        .map(({ thread }) => thread.id),
    ),
  );
  const threads = new Map(threadsOf(document).map((thread) => [thread.id, thread]));
  return verdicts
    .map(
      (verdict): Verdict =>
        verdict.action === "remove" && raisedAgain.has(verdict.anchor)
          ? { action: "reopen", anchor: verdict.anchor }
          : verdict,
    )
    .filter(({ action, anchor, severity }) => {
      const thread = threads.get(anchor);
      // Reopening what is open would only reword it, unless it has become graver.
      return (
        action === "remove" ||
        thread?.status === "RESOLVED" ||
        (thread && severity && rank(severity) < rank(thread.severity))
      );
    });
}

/** What makes review converge whatever a model says: only part of its answer gets through. */
export function screen(
  document: Document,
  comments: readonly Comment[],
  options: Screening,
): { comments: Comment[]; held: HeldBack[] } {
  const { reviewer, maxFindings, found, scope, changed, isWithoutHistory } = options;
  const candidates = comments
    .filter((comment) => comment.action === "add")
    .sort((a, b) => rank(a.severity) - rank(b.severity))
    .map((addition) => ({
      addition,
      finding: toNewThread(document, reviewer, addition, addition.line),
    }));
  const verdicts = undoChurn(
    document,
    comments.filter((comment) => comment.action !== "add"),
    candidates.map(({ finding }) => finding),
  );
  const repeats = new Repeats(
    document,
    new Set(verdicts.filter(({ action }) => action === "remove").map(({ anchor }) => anchor)),
  );
  const accepted: Addition[] = [];
  const held: HeldBack[] = [];

  const objection = (addition: Addition, finding: NewThread): HoldReason | undefined => {
    const { target } = finding;
    const isIn = (spans: readonly Span[] | undefined): boolean =>
      !spans ||
      (typeof target !== "string" &&
        spans.some(({ start, end }) => target.start >= start && target.start < end));
    if (addition.confidence === "low") return "low-confidence";
    if (repeats.isExact(finding, addition.line !== undefined) || repeats.isReworded(finding))
      return "repeat";
    if (
      repeats.beside(finding).some((located) => repeatsThread(finding, located, isWithoutHistory))
    )
      return "repeat";
    if (found.some((ruled) => repeatsRule(finding, ruled))) return "repeat";
    if (!isIn(scope) || (!isIn(changed) && rank(finding.severity) > rank("HIGH")))
      return "unchanged-section";
    return accepted.length >= maxFindings ? "over-cap" : undefined;
  };
  for (const { addition, finding } of candidates) {
    const reason = objection(addition, finding);
    if (reason) held.push(holdBack(finding, reason));
    else {
      accepted.push(addition);
      repeats.note(finding);
    }
  }
  return { comments: [...verdicts, ...accepted], held };
}
