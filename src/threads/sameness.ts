import { countWhile, groupBy } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";
import { overlaps, type Span } from "../support/splice.js";
import { withoutAgreement } from "./agreement.js";
import { lostQuote, quoteOf } from "./anchoring/anchor.js";
import { masked } from "./anchoring/masking.js";
import { withoutCitations } from "./citations.js";
import type { Document } from "./document.js";
import type { NewThread } from "./edit.js";
import { blockOf, type Located, locateThreads } from "./list.js";
import type { Named } from "./named.js";
import { likeness, saysTheSame, wordsKey } from "./similarity.js";
import { isWontFix, rank, type Severity } from "./thread.js";

/** A finding or a thread, reduced to what tells one defect from another. */
export interface Point {
  path: string;
  reviewer: string;
  severity: Severity;
  /** Without the names of those who agreed. */
  comment: string;
  /** Undefined when its quote is not in the document. */
  span: Span | undefined;
  /** The index of the block that holds the quote. Unlike an offset, it stays when "(done)" is added above. */
  block: number | undefined;
  quote: string;
  /** Equal for two comments that differ only in case, spacing, markup and evidence. */
  words: string;
  /** The keys under which a model's comparison is cached: from its id, if it has one, and from its words. */
  names: string[];
}

/** Maps each name to that of the point that leads its group of duplicates. Null where no model compared it. */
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

/** A LOW thread does not stand for a CRITICAL finding, whatever their words are. */
export function isAsGrave(
  thread: { severity: Severity },
  finding: { severity: Severity },
): boolean {
  return rank(thread.severity) <= rank(finding.severity);
}

/** True also if either quote is lost, or if they are in two files, which can state the same fact. */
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

/** Whether a model grouped the two as one defect; undefined if none compared them. */
export function comparedAsSame(a: Point, b: Point, comparisons: Comparisons): boolean | undefined {
  for (const { groups } of comparisons) {
    const [first, second] = [filedUnder(a, groups), filedUnder(b, groups)];
    if (first && second) return first === second;
  }
  return undefined;
}

/** A guess from shared words, for when no model compared them. It cannot dismiss a blocking finding as declined. */
export function soundsSame(a: Point, b: Point): boolean {
  if (mayShareBlock(a, b) && saysTheSame(a.comment, b.comment)) return true;
  // Two long comments on one defect share many words, even if their example numbers differ.
  const { shared, share } = likeness(a.comment, b.comment);
  return shared >= 10 && share >= (mayShareBlock(a, b) ? 0.45 : 0.55);
}

/** A looser guess, enough to let a finding wait behind an open thread that is as grave. */
export function soundsAlike(a: Point, b: Point): boolean {
  if (a.path !== b.path || a.block !== b.block) return false;
  const { shared, share, namesOtherThings } = likeness(a.comment, b.comment);
  return shared >= 2 && (sharesWords(a, b) || (share >= 0.4 && !namesOtherThings));
}

/** Comparing words is costly, so on a crowded block only this many threads are compared. */
const MAX_COMPARED = 50;

/** Looks up the threads on a finding's block. One whose quote is lost goes on the last block. */
export function threadsBeside(
  document: Document,
  threads = locateThreads(document),
): (finding: NewThread) => Located[] {
  const { body } = document;
  const byBlock = groupBy(threads, (located) => blockOf(document, located));
  return ({ target }) =>
    byBlock
      .get(typeof target === "string" ? body.blocks.leaves.at(-1) : body.blockAt(target.start))
      ?.slice(0, MAX_COMPARED) ?? [];
}

/** The finding rewords its reviewer's thread, or raises again what was answered "won't fix". */
function rewords(finding: NewThread, { thread, target: span }: Located): boolean {
  const { reviewer, comment, target } = finding;
  if (!isAsGrave(thread, finding)) return false;
  const isOwn =
    thread.reviewer === reviewer && typeof target !== "string" && !!span && overlaps(target, span);
  if (isWontFix(thread)) return isOwn || saysTheSame(comment, thread.comment);
  return isOwn && saysTheSame(comment, thread.comment);
}

/** For plain `merge`, which lets two reviewers make one point: drops what repeats a thread or an earlier finding. */
export function withoutRepeats(
  document: Document,
  threads: Located[],
  findings: readonly (NewThread & { namesLine: boolean })[],
): NewThread[] {
  const { body } = document;
  const beside = threadsBeside(document, threads);
  // `isIdentical` compares pairs, which is too slow for the 50,000 entries of a comment file.
  const gravest = new Map<string, number>();
  const note = (key: string, severity: Severity): void =>
    void gravest.set(key, Math.min(rank(severity), gravest.get(key) ?? Infinity));
  const keyOf = (reviewer: string, comment: string, place?: number | string): string =>
    JSON.stringify([reviewer, wordsKey(comment), place]);
  for (const located of threads) {
    const { reviewer, comment, severity, hidden } = located.thread;
    const place = located.target ? blockOf(document, located)?.start : hidden?.quote;
    if (hidden?.rule) note(`${hidden.rule} ${hidden.key}`, "CRITICAL");
    note(keyOf(reviewer, comment, place), severity);
    // A finding that names no line may mean any occurrence of its quote.
    note(keyOf(reviewer, comment, `any ${hidden?.quote}`), severity);
  }
  return findings.filter((finding) => {
    const { rule, reviewer, severity, comment, target, namesLine } = finding;
    const isSaid = (key: string): boolean => (gravest.get(key) ?? Infinity) <= rank(severity);
    const isLost = typeof target === "string";
    const place = isLost ? lostQuote(body, target) : body.blockAt(target.start)?.start;
    const key = rule ? `${rule} ${finding.key}` : keyOf(reviewer, masked(body, comment), place);
    if (isSaid(key)) return false;
    if (!rule) {
      const anywhere = !namesLine && !isLost && `any ${quoteOf(body, target).quote}`;
      if (anywhere && isSaid(keyOf(reviewer, comment, anywhere))) return false;
      if (beside(finding).some((other) => rewords(finding, other))) return false;
    }
    note(key, rule ? "CRITICAL" : severity);
    return true;
  });
}
