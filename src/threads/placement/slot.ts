import type { Padding } from "../thread.js";
/** A place for a run of threads. */
export interface Slot {
  at: number;
  depth: number;
  indent: string;
  eol: string;
  pad: Padding;
}
