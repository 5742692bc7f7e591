import type { Span } from "../../support/splice.js";

export const KINDS = "task|milestone|phase|step";
export const NUMBER = /\d{1,5}(?:\.\d{1,3}){0,3}[a-z]?(?![\w])/.source;
// In "Task P0-1" and "Task 3.a", all of it is the number.
export const PART = /(?:[-–.](?:\d{1,3}[a-z]?|[a-z])(?=[\s:.)*-]|$))/.source;

export interface Field {
  at: Span;
  text: string;
  /** It says in so many words that there are none. */
  isNone: boolean;
  tasks: Task[];
  unknown: string[];
}

export interface Task {
  /** "task", "milestone", "phase" or "step"; "id" for T3; "item" for a checklist's 1.2; "" for a heading with only a name. */
  kind: string;
  id: string;
  label: string;
  title: string;
  depth: number;
  /** Tells apart runs of numbers that start again under each parent. */
  scope: number;
  /** The heading or item that it stands under. */
  parent?: Task;
  at: Span;
  /** Where its text ends, sub-headings included. */
  end: number;
  /** For a checklist item, its own text without the items under it. */
  item?: { text: string; isTicked: boolean };
  dependsOn?: Field;
  blocks?: Field;
  verification?: Field;
  files?: Field;
}
