import { countWhile } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";
import { overlaps, type Span } from "../support/splice.js";
import { withoutAgreement } from "../threads/agreement.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import { withoutCitations } from "../threads/citations.js";
import type { NewThread } from "../threads/edit.js";
import type { Named } from "../threads/named.js";
import { likeness, saysTheSame, wordsKey } from "../threads/similarity.js";
import type { Severity } from "../threads/thread.js";
/** A finding or a thread, reduced to what tells one defect from another. */
export interface Point {
  path: string;
  reviewer: string;
  severity: Severity;
  /** Without the names of those who agreed. */
  comment: string;
  /** Undefined when its quote is not in the document. */
  span: Span | undefined;
  /** Which block holds the quote. Unlike an offset, a note of progress above does not move it. */
  block: number | undefined;
  quote: string;
  /** Equal for two comments that differ only in case, spacing, markup and evidence. */
  words: string;
  /** What a model's judgement of it is filed under. A thread's id outlasts a rewording. */
  names: string[];
}

/** For each name, that of the point that stands for its defect. Null where no model compared it. */
export type Groups = Record<string, string | null>;

/** What models have said about the findings of each prompt, by name. */
export type Comparisons = readonly { groups: Groups; refuted: Record<string, boolean> }[];

export function toPoint(
  { path, document: { body } }: Named,
  {
    reviewer,
    severity,
    comment: whole,
    target,
    id,
    quote,
  }: Pick<NewThread, "reviewer" | "severity" | "comment" | "id" | "quote"> & {
    target: Span | string | undefined;
  },
): Point {
  const comment = withoutAgreement(whole);
  const span = typeof target === "object" ? target : undefined;
  const block = span && countWhile(body.blocks.leaves, ({ end }) => end <= span.start);
  const words = wordsKey(withoutCitations(comment));
  return {
    path,
    reviewer,
    severity,
    comment,
    span,
    block,
    words,
    quote: quote ?? (span ? quoteOf(body, span).quote : String(target ?? "")),
    names: [...(id ? [shortDigest(8, path, id)] : []), shortDigest(10, path, words, block)],
  };
}

export function filedUnder<Value>(
  { names }: Point,
  record: Record<string, Value>,
): Value | undefined {
  const name = names.find((each) => Object.hasOwn(record, each));
  return name === undefined ? undefined : record[name];
}

export function sharesWords(a: Point, b: Point): boolean {
  return (
    a.path === b.path && a.span !== undefined && b.span !== undefined && overlaps(a.span, b.span)
  );
}

/** A rewrite may have taken the quote of either anywhere, and two files can state one fact. */
function mayShareBlock(a: Point, b: Point): boolean {
  return a.path !== b.path || a.block === b.block || a.block === undefined || b.block === undefined;
}

/** The same comment about the same text. With no line, a quote may mean any of its occurrences. */
export function isIdentical(finding: Point & { namesLine: boolean }, other: Point): boolean {
  return (
    finding.path === other.path &&
    finding.words === other.words &&
    (mayShareBlock(finding, other) || (!finding.namesLine && finding.quote === other.quote))
  );
}

/** A model's word on whether two points are one defect; undefined if none compared them. */
export function comparedAsSame(a: Point, b: Point, comparisons: Comparisons): boolean | undefined {
  for (const { groups } of comparisons) {
    const [first, second] = [filedUnder(a, groups), filedUnder(b, groups)];
    if (first && second) return first === second;
  }
  return undefined;
}

/** A guess from shared words, for when no model compared them. It never opens the gate. */
export function soundsSame(a: Point, b: Point): boolean {
  if (mayShareBlock(a, b) && saysTheSame(a.comment, b.comment)) return true;
  // Two full accounts of one defect share most of their words, though each works its own figures.
  const { shared, share } = likeness(a.comment, b.comment);
  return shared >= 10 && share >= (mayShareBlock(a, b) ? 0.45 : 0.55);
}

/** A looser guess, enough to let a finding wait behind an open thread that is as grave. */
export function soundsAlike(a: Point, b: Point): boolean {
  if (a.path !== b.path || a.block !== b.block) return false;
  const { shared, share, namesOtherThings } = likeness(a.comment, b.comment);
  return shared >= 2 && (sharesWords(a, b) || (share >= 0.4 && !namesOtherThings));
}
