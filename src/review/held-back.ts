import { truncate } from "../support/text.js";
import type { Severity } from "../threads/thread.js";
export type HoldReason =
  | "low-confidence"
  | "unchanged-section"
  | "repeat"
  | "waiting"
  | "over-cap"
  | "duplicate"
  | "refuted";

/** A finding that did not become a thread. */
export interface HeldBack {
  reviewer: string;
  severity: Severity;
  comment: string;
  reason: HoldReason;
}

export function holdBack(
  { reviewer, severity, comment }: Omit<HeldBack, "reason">,
  reason: HoldReason,
): HeldBack {
  return { reviewer, severity, comment: truncate(comment, 400), reason };
}
