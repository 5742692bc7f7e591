import { sectionDigest } from "../markdown/sections.js";
import type { Scope } from "../project/since.js";
import type { Answer, ReviewerComment } from "../reviewers/answer.js";
import type { Span } from "../support/splice.js";
import type { Addition } from "../threads/comments.js";
import type { Document } from "../threads/document.js";
import { compareFindings, type Plan, toNewThread } from "../threads/merge.js";
import { type FailOn, rank } from "../threads/thread.js";
import { seriousFrom } from "./gate.js";
import { type Point, toPoint } from "./sameness.js";
/** An answer, with who gave it and what they had seen before. */
export interface GivenAnswer extends Answer {
  reviewers: string[];
  /** Digests of the sections that they had already reviewed, where only serious findings were wanted. */
  reviewed?: string[];
  /** Its findings were raised on another file of the feature, where they counted. */
  isFromSibling?: boolean;
}

/** All that the decision rests on. */
export interface Evidence {
  /** The document as it is by now, and as the models read it. */
  document: Document;
  seen: Document;
  answers: readonly GivenAnswer[];
  /** What the rules do to their own threads. */
  rulePlan: Plan;
  scope?: Scope;
  failOn: FailOn;
  maxFindings: number;
}

/** One thing that a model asks to add. */
export interface Claim extends Point {
  target: Span | string;
  namesLine: boolean;
  /** Why it does not count, whatever else is there. */
  dismissal?: "low-confidence" | "refuted";
  /** It is minor and in text that was reviewed before, or it is outside the change under review. */
  isOutside: boolean;
  /** The entry that it is, and the answer that it came in. */
  entry: ReviewerComment;
  from: GivenAnswer;
}

/** At equal severity a shared thread goes to the specialist, who can best judge its fix. */
const GENERALISTS = ["MaintainabilityReviewer", "CompletenessReviewer"];

/** The models' findings, gravest first, in an order that does not depend on who finished first. */
export function claimsIn({ document, answers, scope, failOn }: Evidence): Claim[] {
  const { body } = document;
  const toClaim = (addition: Addition & { reviewer: string }, from: GivenAnswer): Claim => {
    const { reviewer, line, confidence } = addition;
    const finding = toNewThread(document, reviewer, addition, line);
    const point = toPoint(body, finding);
    const section = point.span && body.sectionAt(point.span.start);
    const isSerious = rank(point.severity) <= rank(seriousFrom(failOn));
    const isInScope = !scope || (section && scope.sections.includes(section));
    const isNew =
      !from.reviewed || (section && !from.reviewed.includes(sectionDigest(body.text, section)));
    // A quote that was not found cannot be shown to lie outside the change.
    const isOutside = isSerious
      ? !(isInScope || !section || scope?.reachesFurther)
      : !(isInScope && isNew);
    return {
      ...point,
      target: finding.target,
      namesLine: line !== undefined,
      dismissal: addition.isRefuted
        ? "refuted"
        : confidence === "low"
          ? "low-confidence"
          : undefined,
      isOutside: isOutside && !from.isFromSibling,
      entry: addition,
      from,
    };
  };
  const breadth = ({ reviewer }: Claim): number => GENERALISTS.indexOf(reviewer);
  return answers
    .flatMap((answer) =>
      answer.comments.flatMap((comment) =>
        comment.action === "add" ? [toClaim(comment, answer)] : [],
      ),
    )
    .sort(
      (a, b) =>
        rank(a.severity) - rank(b.severity) || breadth(a) - breadth(b) || compareFindings(a, b),
    );
}
