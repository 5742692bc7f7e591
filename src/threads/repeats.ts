import type { Block } from "../markdown/blocks.js";
import { groupBy } from "../support/collections.js";
import { overlaps } from "../support/splice.js";
import { lostQuote, quoteOf } from "./anchoring/anchor.js";
import { masked } from "./anchoring/masking.js";
import type { Document } from "./document.js";
import type { NewThread } from "./edit.js";
import { blockOf, type Located, locateThreads } from "./list.js";
import { saysTheSame, wordsKey } from "./similarity.js";
import { isWontFix, rank, type Severity } from "./thread.js";

/** Comparing words is costly, so on a crowded block only this many threads are compared. */
const MAX_COMPARED = 50;

/** Knows which findings a document's threads already make. */
export class Repeats {
  /** For each finding that is made, the rank of the gravest thread that makes it. */
  private readonly keys = new Map<string, number>();
  private readonly byBlock: Map<Block | undefined, Located[]>;

  constructor(
    private readonly document: Document,
    leaving: ReadonlySet<string> = new Set(),
  ) {
    const staying = locateThreads(document).filter(({ thread }) => !leaving.has(thread.id));
    this.byBlock = groupBy(staying, (located) => blockOf(document, located));
    for (const located of staying) {
      const { reviewer, comment, severity, hidden } = located.thread;
      const start = blockOf(document, located)?.start;
      if (hidden?.rule) this.add(`${hidden.rule} ${hidden.key}`, "CRITICAL");
      this.add(keyOf(reviewer, comment, located.target ? start : hidden?.quote), severity);
      // A finding that names no line resolves to the first occurrence, wherever its thread is.
      this.add(keyOf(reviewer, comment, `any ${hidden?.quote}`), severity);
    }
  }

  private add(key: string, severity: Severity): void {
    this.keys.set(key, Math.min(rank(severity), this.keys.get(key) ?? Infinity));
  }

  /** A LOW thread does not stand for a CRITICAL finding, whatever their words are. */
  private has(key: string, { severity }: NewThread): boolean {
    return (this.keys.get(key) ?? Infinity) <= rank(severity);
  }

  /** The threads that stand on the same block as the finding. */
  beside({ target }: NewThread): Located[] {
    const { body } = this.document;
    const block =
      typeof target === "string" ? body.blocks.leaves.at(-1) : body.blockAt(target.start);
    return this.byBlock.get(block)?.slice(0, MAX_COMPARED) ?? [];
  }

  private keyFor({ rule, key, reviewer, comment, target }: NewThread): string {
    const { body } = this.document;
    if (rule) return `${rule} ${key}`;
    const place =
      typeof target === "string" ? lostQuote(body, target) : body.blockAt(target.start)?.start;
    return keyOf(reviewer, masked(body, comment), place);
  }

  /** The same reviewer has said the same words about the same block. */
  isExact(finding: NewThread, namesLine: boolean): boolean {
    if (this.has(this.keyFor(finding), finding)) return true;
    const { reviewer, comment, target, rule } = finding;
    if (namesLine || rule || typeof target === "string") return false;
    return this.has(
      keyOf(reviewer, comment, `any ${quoteOf(this.document.body, target).quote}`),
      finding,
    );
  }

  /** It rewords a thread of the same reviewer, or raises again what was answered "won't fix". */
  isReworded(finding: NewThread): boolean {
    const { reviewer, comment, target } = finding;
    return (
      !finding.rule &&
      this.beside(finding).some((located) => {
        if (rank(located.thread.severity) > rank(finding.severity)) return false;
        const isOwn = located.thread.reviewer === reviewer;
        const isSameText =
          typeof target !== "string" &&
          located.target !== undefined &&
          overlaps(target, located.target);
        if (isWontFix(located.thread))
          return (isOwn && isSameText) || saysTheSame(comment, located.thread.comment);
        return isOwn && isSameText && saysTheSame(comment, located.thread.comment);
      })
    );
  }

  note(finding: NewThread): void {
    this.add(this.keyFor(finding), finding.rule ? "CRITICAL" : finding.severity);
  }
}

function keyOf(reviewer: string, comment: string, place: number | string | undefined): string {
  return JSON.stringify([reviewer, wordsKey(comment), place]);
}
