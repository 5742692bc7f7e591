import type { Notation } from "./notation.js";

/** A feature's own documents, each built from those before it. */
export const FEATURE_ROLES = ["requirements", "design", "tasks", "supporting"] as const;
/** `standing` is the spec in force, which a change amends. Templates and archives are never reviewed unasked. */
export const ROLES = ["template", "archive", "principles", "standing", ...FEATURE_ROLES] as const;
export type Role = (typeof ROLES)[number];

/** How one way of working names and writes its documents. */
export interface Layout {
  name: string;
  /**
   * Globs that may start in any folder. Documents with the same `{feature}` belong together, and
   * those with none belong to every feature. `{capability}` ties a change to its standing spec.
   */
  documents: Partial<Record<Role, readonly string[]>>;
  /** Globs of boilerplate, and of what is written after the work. No model reads them unasked. */
  rulesOnly?: readonly string[];
  /** What `{feature}` has to look like. */
  featureName?: RegExp;
  /** What its templates leave to be filled in. */
  placeholders?: readonly RegExp[];
  notation?: Notation;
  /** The part of a principles file that binds, if not all of it does. */
  principlesIn?(text: string): string;
  /** Each feature is reviewed by itself, even one that has only tasks and the shared requirements. */
  keepsFeaturesApart?: boolean;
  /** The folder for decisions on documents that belong to no feature, if they cannot go beside them. */
  sharedLogIn?: string;
}

/** What teams call the folder of finished work, where their tool has none. */
export const ARCHIVE_NAMES = ["archive", "archives", "archived", "done", "completed"];

const spellings = (name: string): string[] => [name, name.toUpperCase(), `_${name}`, `.${name}`];

/** Those names, for a glob. */
export const ARCHIVE = `{${ARCHIVE_NAMES.flatMap(spellings).join(",")}}`;

export function statesRequirements(role: Role): boolean {
  return role === "requirements" || role === "standing";
}

export function isFeatureRole(role: Role): boolean {
  return FEATURE_ROLES.some((each) => each === role);
}

/** Whether a document in the second role is built from one in the first. */
export function precedes(earlier: Role, later: Role): boolean {
  const order: Role[] = ["standing", "requirements", "design", "tasks"];
  return order.includes(earlier) && order.indexOf(earlier) < order.indexOf(later);
}

/** Sorts a feature's documents so that each follows those that it draws on. */
export function readingOrder(role: Role | undefined): number {
  const order: (Role | undefined)[] = ["requirements", "design", "supporting", "tasks", undefined];
  return order.indexOf(role);
}
