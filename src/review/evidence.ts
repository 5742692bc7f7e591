import { sectionDigest } from "../markdown/sections.js";
import type { Scope } from "../project/since.js";
import type { Answer, ReviewerComment } from "../prompting/answer.js";
import type { Span } from "../support/splice.js";
import type { Addition } from "../threads/comments.js";
import { type Recorded, withRecorded } from "../threads/decisions/entries.js";
import type { Document } from "../threads/document.js";
import { compareFindings, emptyUpdate, type ThreadUpdate, toNewThread } from "../threads/merge.js";
import type { Named } from "../threads/named.js";
import { type Point, toPoint } from "../threads/sameness.js";
import { type FailOn, type Offer, rank } from "../threads/thread.js";
import { seriousFrom } from "./gate.js";
/** An answer, with who gave it and what they had seen before. */
export interface GivenAnswer extends Answer {
  reviewers: string[];
  /** Digests of the sections that they had already reviewed, where only serious findings were wanted. */
  reviewed?: string[];
}

/** One document of the feature. `document` is as it is by now, with its recorded won't-fixes, and `seen` as the models read it. */
export interface DocumentEvidence extends Named {
  seen: Document;
  /** What the rules do to their own threads. */
  ruleUpdate: ThreadUpdate;
  scope?: Scope;
  /** It was not named, so its threads count but cannot be changed. */
  isReadOnly?: boolean;
}

/** Those of the siblings that are not under review, each once. */
export function siblingEvidence(
  siblings: readonly Named[],
  reviewed: readonly Named[],
  recorded: readonly Recorded[],
): DocumentEvidence[] {
  const others = new Map(siblings.map(({ path, document }) => [path, document]));
  for (const { path } of reviewed) others.delete(path);
  return [...others].map(([path, document]) => ({
    path,
    document: withRecorded({ path, document }, recorded),
    seen: document,
    ruleUpdate: emptyUpdate(),
    isReadOnly: true,
  }));
}

/** The input of `decide`. */
export interface Evidence {
  documents: readonly DocumentEvidence[];
  answers: readonly GivenAnswer[];
  failOn: FailOn;
  maxFindings: number;
}

/** One thing that a model asks to add. */
export interface Claim extends Point {
  target: Span | string;
  namesLine: boolean;
  offer?: Offer;
  /** Why it is held back, whatever threads exist. */
  dismissal?: "low-confidence" | "refuted";
  /** It is minor and in text that was reviewed before, or it is outside the change under review. */
  isOutside: boolean;
  /** The answer that it came in. */
  from: GivenAnswer;
}

/** At equal severity a shared thread goes to the specialist, who can best judge its fix. */
const GENERALISTS = ["MaintainabilityReviewer", "CompletenessReviewer"];

/** The models' findings, gravest first, in an order that does not depend on who finished first. */
export function claimsIn({ documents, answers, failOn }: Evidence): Claim[] {
  const byPath = new Map(
    documents.filter((each) => !each.isReadOnly).map((each) => [each.path, each]),
  );
  const toClaim = (addition: Addition & ReviewerComment, from: GivenAnswer): Claim[] => {
    const { path, reviewer, line, confidence } = addition;
    const file = byPath.get(path);
    // It could no longer be read, which the run reports as an error.
    if (!file) return [];
    const { document, scope } = file;
    const { body } = document;
    const finding = toNewThread(document, reviewer, addition, line);
    const point = toPoint(file, finding);
    const section = point.span && body.sectionAt(point.span.start);
    const isSerious = rank(point.severity) <= rank(seriousFrom(failOn));
    const isInScope = !scope || (section && scope.sections.includes(section));
    const isNew =
      !from.reviewed || (section && !from.reviewed.includes(sectionDigest(body.text, section)));
    // A quote that was not found cannot be shown to lie outside the change.
    const isOutside = isSerious
      ? !(isInScope || !section || scope?.reachesFurther)
      : !(isInScope && isNew);
    const doubt = confidence === "low" ? "low-confidence" : undefined;
    return [
      {
        ...point,
        target: finding.target,
        offer: finding.offer,
        namesLine: line !== undefined,
        dismissal: addition.isRefuted ? "refuted" : doubt,
        isOutside: isOutside && !addition.citesChange,
        from,
      },
    ];
  };
  // The first finding on a defect gets the thread. If a plan contradicts its spec, that should be the plan's.
  const order = [...byPath.keys()];
  const breadth = ({ reviewer }: Claim): number => GENERALISTS.indexOf(reviewer);
  return answers
    .flatMap((answer) =>
      answer.comments.flatMap((comment) =>
        comment.action === "add" ? toClaim(comment, answer) : [],
      ),
    )
    .sort(
      (a, b) =>
        rank(a.severity) - rank(b.severity) ||
        breadth(a) - breadth(b) ||
        order.indexOf(b.path) - order.indexOf(a.path) ||
        compareFindings(a, b),
    );
}
