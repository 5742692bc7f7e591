import type { Body } from "../../markdown/body.js";
import type { Span } from "../../support/splice.js";
import { slotFor } from "../placement/placement.js";
import type { Hidden } from "../thread.js";

/** A shorter quote is a word or a name, which other text is likely to use too. */
const DISTINCT_LENGTH = 24;

/** Whether a thread on `target` would be written at `at`. */
function standsAt(body: Body, target: Span, at: number): boolean {
  const block = body.blockAt(target.start);
  if (block === body.blockBefore(at)) return true;
  const { lines } = body;
  return lines.lastFilledBefore(slotFor(body, block).at) === lines.lastFilledBefore(at);
}

/**
 * Whether `target` is the text that the thread at `at` quoted, and not the same words somewhere else.
 * A rule's thread matches anywhere. A model's needs a long quote or the same section, and a person's both.
 */
export function isWithinReach(body: Body, hidden: Hidden, at: number, target: Span): boolean {
  if (hidden.rule) return true;
  const isDistinct = (hidden.quote ?? "").length >= DISTINCT_LENGTH;
  const isInSection = body.sectionAt(target.start) === body.sectionAt(Math.max(at - 1, 0));
  const isLikely = hidden.by ? isDistinct && isInSection : isDistinct || isInSection;
  return isLikely || standsAt(body, target, at);
}
