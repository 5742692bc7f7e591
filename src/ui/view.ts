import type { ThreadInfo } from "../threads/list.js";
import type { Severity } from "../threads/thread.js";
import type { Decision } from "../workflows/journal.js";
import type { Rewording } from "./changes.js";
import type { Selection } from "./selection.js";
import type { Work } from "./work.js";

// Offsets and lines here are those of the author's text, without its threads.

export interface ViewThread extends ThreadInfo {
  /** Where its quote begins, or else the block that it follows. */
  start: number;
  /** The line that it stands under. */
  afterLine: number;
  unread: boolean;
  mine: boolean;
}

export interface OutlineEntry {
  title: string;
  depth: number;
  start: number;
  line: number;
  open: number;
  /** For a task of a plan, the tasks that it waits for. */
  after: { label: string; start: number }[];
}

export interface FileView {
  path: string;
  /** Changes with the text, and not with its threads. */
  revision: string;
  threads: ViewThread[];
  outline: OutlineEntry[];
  /** The blocks that are new since the last round. */
  changed: { start: number; end: number; line: number; lastLine: number }[];
  rewordings: Rewording[];
  counts: { open: number; pending: number; unread: number };
  isEmpty: boolean;
  /** Why the file on disk cannot be shown just now. */
  problem?: string;
}

/** All that a screen shows of one file, and of the review as a whole. */
export interface View extends FileView {
  me: string;
  decision?: Decision | "void";
  work?: Work;
  /** Why the last run did not finish. It stands until one does. */
  failure?: string;
  isOver: boolean;
}

/** Words that were typed and not yet sent. */
export interface Draft {
  kind: "comment" | "reply" | "wontFix" | "decide";
  text: string;
  severity: Severity;
  /** For an answer, its thread's block: where it can go as a comment if the thread is removed. */
  selection: Selection;
  /** What to show of the selection. */
  shown: string;
}

/** The key of the draft that answers no thread. No thread can have it as its id. */
export const NEW_COMMENT = "+";

export type Action =
  | { type: "comment"; text: string; severity: Severity; selection: Selection }
  | { type: "reply"; id: string; text: string }
  | { type: "resolve"; id: string; wontFix?: string }
  | { type: "accept"; id: string }
  | { type: "decide"; id: string; answer: string }
  | { type: "reopen"; id: string }
  | { type: "delete"; id: string; reply?: number }
  | { type: "read"; id: string }
  /** `left` names the parts of the proposal that are not to be applied. */
  | { type: "apply-fix"; left?: string[] }
  /** For several files, their revisions joined by commas. `despite` repeats the view's `failure`. */
  | { type: "approve"; revision: string; despite?: string }
  | {
      type: "resolve-pending" | "request-changes" | "leave" | "review" | "fix" | "dismiss-work";
    };
