import type { Padding } from "../thread.js";
/** A place for a cluster of threads. */
export interface Slot {
  at: number;
  depth: number;
  indent: string;
  eol: string;
  pad: Padding;
}
