import { join } from "node:path";
import { precedes, readingOrder } from "../layouts/layout.js";
import { type Feature, type Place, placeOf } from "../layouts/place.js";
import { groupBy } from "../support/collections.js";
import { featureOf } from "./feature.js";
import type { Settings } from "./settings.js";

export interface FeatureFiles {
  /** From the requirements to the tasks. */
  paths: string[];
  /** The files that go with them, as absolute paths. */
  siblings: string[];
}

/** Tasks belong with what they are built from: a plan with the spec that it cites, a story with the PRD. */
function homeOf(feature: Feature, { layouts }: Settings): Place {
  if (feature.role !== "tasks" || feature.layout.keepsFeaturesApart) return feature;
  const specs = feature.siblings
    .filter(({ role }) => precedes(role, "tasks"))
    .flatMap(({ path }) => placeOf(layouts, path) ?? []);
  return specs.find((spec) => spec.feature !== undefined) ?? specs[0] ?? feature;
}

/** Sorts documents into the features that are each reviewed as one. */
export function byFeature(paths: readonly string[], settings: Settings): FeatureFiles[] {
  const placed = paths.map((path) => ({ path, feature: featureOf(path, settings) }));
  const groups = groupBy(placed, ({ path, feature }) => {
    const home = feature && homeOf(feature, settings);
    return home
      ? JSON.stringify([home.layout.name, home.base, home.feature ?? home.capability])
      : path;
  });
  return [...groups.values()].map((group) => {
    const siblings = new Set<string>();
    for (const { feature } of group)
      for (const { path } of feature?.siblings ?? []) siblings.add(path);
    return {
      paths: group
        .sort((a, b) => readingOrder(a.feature?.role) - readingOrder(b.feature?.role))
        .map(({ path }) => path),
      siblings: [...siblings].map((path) => join(settings.root, path)),
    };
  });
}
