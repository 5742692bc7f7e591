import { escapeRegExp } from "../support/text.js";
import { bmad } from "./bmad.js";
import { kiro } from "./kiro.js";
import type { Layout } from "./layout.js";
import { openSpec } from "./openspec.js";
import { folder, lonePlan, pair } from "./plain.js";
import { specKit } from "./spec-kit.js";
import { superpowers } from "./superpowers.js";
/** The first that knows a path says what the document is. */
export const LAYOUTS: readonly Layout[] = [
  kiro,
  specKit,
  openSpec,
  superpowers,
  bmad,
  folder,
  lonePlan,
  pair,
];

/** A layout as a project's config describes it. */
export type DescribedLayout = Layout["documents"] & {
  name: string;
  placeholders?: readonly string[];
};

export function withOwnLayouts(described: readonly DescribedLayout[] = []): Layout[] {
  const own = described.map(({ name, placeholders, ...documents }) => ({
    name,
    documents,
    placeholders: placeholders?.map((text) => new RegExp(escapeRegExp(text))),
  }));
  return [...own, ...LAYOUTS];
}
