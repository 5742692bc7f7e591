import type { Feature } from "../../layouts/place.js";

/** Headings that a workflow leaves blank until the work is built, reviewed or released. */
export const FILLED_LATER =
  /\b(?:(?:QA|review|test|validation) (?:results|notes|findings)|agent (?:record|model)|debug log|completion notes|file list|change ?log|implementation (?:history|notes)|sign-?off|approvals?(?! \w)|retrospective)\b/i;

/** A template is meant to be unfilled. */
export function isTemplate(feature?: Feature): boolean {
  return (
    feature?.role === "template" ||
    /(?:^|\/)[\W\d_]*templates?\/|template\.mdx?$/i.test(feature?.path ?? "")
  );
}
