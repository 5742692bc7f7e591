import type { Progress } from "../project/options.js";
import type { Severity } from "../threads/thread.js";

/** One item of a proposal. Threads that the same edit settles share one, so the edit is taken or left once. */
export interface ProposedAnswer {
  /** What `apply-fix` names to leave it. */
  id: string;
  /** With "none", the author gave no answer that can be applied, and `reply` says why. */
  action: "fix" | "decline" | "ask" | "none";
  threads: {
    file: string;
    severity: Severity;
    comment: string;
    reply: string;
    options?: string[];
  }[];
  /** The hunks of a unified diff, for each file that it edits. */
  diffs: { file: string; isNew: boolean; hunks: string }[];
}

/** A run of Review again or Fix, as a screen shows it. */
export interface Work {
  kind: "review" | "fix";
  isRunning: boolean;
  steps: Progress[];
  outcome?: string;
  hasFailed?: boolean;
  /** What Fix would change, until it is applied or discarded. */
  proposal?: ProposedAnswer[];
}
