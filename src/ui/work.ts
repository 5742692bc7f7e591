import type { Progress } from "../project/options.js";

/** A run of Review again or Fix, as a screen shows it. */
export interface Work {
  kind: "review" | "fix";
  isRunning: boolean;
  steps: Progress[];
  outcome?: string;
  hasFailed?: boolean;
  /** What Fix would change, until it is applied or discarded. */
  proposal?: string;
}
