import { posix } from "node:path";
import { findQuote, hasQuote } from "./anchoring/anchor.js";
import type { Document } from "./document.js";

/** A document under the name that models and findings know it by: its path from the project root. */
export interface Named {
  path: string;
  document: Document;
}

/** The documents that a model's `path` can mean. It may be whole, or only its end, such as "plan.md". */
export function namedBy<Each extends Named>(documents: readonly Each[], written: unknown): Each[] {
  if (typeof written !== "string" || !written.trim()) return [];
  const given = posix.normalize(`/${written.trim().replaceAll("\\", "/")}`);
  const exact = documents.filter(({ path }) => `/${path}` === given);
  return exact.length > 0
    ? exact
    : documents.filter(({ path }) => `/${path}`.endsWith(given) || given.endsWith(`/${path}`));
}

/** The document that a finding is about: the one that it names, unless its quote is in another. */
export function documentOf<Each extends Named>(
  documents: readonly Each[],
  written: unknown,
  quote: string,
): Each {
  const candidates = [...namedBy(documents, written), ...documents];
  const holding = (find: typeof hasQuote | typeof findQuote): Each | undefined =>
    documents.length > 1
      ? candidates.find(({ document }) => find(document.body, quote))
      : undefined;
  return (holding(hasQuote) ?? holding(findQuote) ?? candidates[0]) as Each;
}

/** The documents, and those of the siblings that are not among them. */
export function withSiblings(documents: readonly Named[], siblings: readonly Named[]): Named[] {
  return [
    ...documents,
    ...siblings.filter(({ path }) => !documents.some((each) => each.path === path)),
  ];
}
