import type { Mode } from "../layouts/mode.js";
import type { Feature } from "../layouts/place.js";
import type { Body } from "../markdown/body.js";
import type { Span } from "../support/splice.js";
import type { Severity } from "../threads/thread.js";

export type BuiltInReviewer =
  "CompletenessReviewer" | "EfficiencyReviewer" | "MaintainabilityReviewer" | "SecurityReviewer";

/** The project's files, by paths that start with a slash. */
export type ProjectFiles = Pick<RuleInput, "read" | "list">;

export interface RuleInput {
  body: Body;
  mode: Mode;
  acceptanceCriteria: readonly string[];
  requiredSections: readonly string[];
  /** For a path as a link gives it. Undefined where it cannot be told: outside the project, ignored by git, or in a submodule. */
  exists(path: string): boolean | undefined;
  /** Another Markdown file, without its threads. A leading slash starts from the project root. */
  read(path: string): Body | undefined;
  /** The names in a folder. Those of folders end in a slash. */
  list(path: string): readonly string[] | undefined;
  /**
   * What `derive` makes of many files, worked out once for all the documents that pass the same
   * function and arguments. The value is kept, so it should hold no body.
   */
  share<Args extends unknown[], Value>(
    derive: (files: ProjectFiles, ...args: Args) => Value,
    ...args: Args
  ): Value;
  /** The document's layout, role and siblings. Absent on standard input. */
  feature?: Feature;
}

export interface Hit {
  /** Names the defect, without its position. Hits with one key share a thread. */
  key: string;
  /** Takes the place of `key`, so that several hits share a thread, unless `key` has a thread already. */
  sharedKey?: string;
  at: Span;
  /** What was found, where the conflicting evidence is, and what to do. No line numbers. */
  message: string;
  /** For a hit that is less certain, or less serious, than the rule's usual one. */
  severity?: Severity;
}

export interface Example {
  markdown: string;
  /** Where the document lies, if its layout matters. */
  path?: string;
  /** Other files of the project: text, or JSON. */
  files?: Record<string, unknown>;
}

/** A case that a rule spares. The tests check that the example is reported without this row. */
export interface Exception<Case = never> {
  name: string;
  example: string | Example;
  applies(found: Case): boolean;
}

export interface RuleInfo {
  id: string;
  reviewer: BuiltInReviewer;
  severity: Severity;
  summary: string;
  /** Too often wrong on real documents to run unless the config gives it a severity. */
  isOptIn?: true;
}

export interface RuleCheck {
  /** Its keys name a kind of defect, and each place is another one: a won't-fix covers only those it showed. */
  keysAreKinds?: true;
  /** What its documentation says beyond the summary. */
  notes?: string;
  check(context: RuleInput): Hit[];
  /** These are its tests and its documentation. `says` is part of the expected message. */
  valid: (string | Example)[];
  invalid: (Example & { says: string })[];
  exceptions?: readonly Exception[];
}

export type Rule = RuleInfo & RuleCheck;

export interface OptInRule extends RuleInfo {
  isOptIn: true;
  load(): Promise<RuleCheck>;
}
