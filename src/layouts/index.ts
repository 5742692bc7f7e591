import { escapeRegExp } from "../support/text.js";
import { bmad, bmadTickets } from "./bmad.js";
import { conductor } from "./conductor.js";
import { gsd } from "./gsd.js";
import { kiro } from "./kiro.js";
import type { Layout } from "./layout.js";
import { openSpec } from "./openspec.js";
import { type Place, placeIn } from "./place.js";
import { folder, lonePlan, pair } from "./plain.js";
import { specKit } from "./spec-kit.js";
import { superpowers } from "./superpowers.js";

/** These go by common names alone, and say nothing of how a project works. */
const PLAIN_LAYOUTS: readonly Layout[] = [folder, lonePlan, pair];

/** The first that knows a path says what the document is. */
export const LAYOUTS: readonly Layout[] = [
  kiro,
  gsd,
  specKit,
  openSpec,
  superpowers,
  conductor,
  bmad,
  bmadTickets,
  ...PLAIN_LAYOUTS,
];

/** A layout as a project's config describes it. */
export type DescribedLayout = Layout["documents"] & {
  name: string;
  placeholders?: readonly string[];
  rulesOnly?: readonly string[];
};

export function withOwnLayouts(described: readonly DescribedLayout[] = []): Layout[] {
  const own = described.map(({ name, placeholders, rulesOnly, ...documents }) => ({
    name,
    rulesOnly,
    documents,
    placeholders: placeholders?.map((text) => new RegExp(escapeRegExp(text))),
  }));
  return [...own, ...LAYOUTS];
}

/** The document belongs to a tool's layout or the project's own, and not merely to a pair of files. */
export function isInLayout<Placed extends Place>(place: Placed | undefined): place is Placed {
  return place !== undefined && !PLAIN_LAYOUTS.includes(place.layout);
}

export function isRulesOnly({ name, rulesOnly: supporting }: Layout, path: string): boolean {
  return placeIn({ name, documents: { supporting } }, path) !== undefined;
}
