import { join, resolve } from "node:path";
import { realPath } from "../files/bounds.js";
import { isRulesOnly } from "../layouts/index.js";
import { compareText } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { byFeature } from "./by-feature.js";
import { type ChosenDocuments, discover } from "./discover.js";
import { featureOf } from "./feature.js";
import { globMatcher } from "./pattern.js";
import type { Settings } from "./settings.js";
import { rootPathOf } from "./settings.js";
import { ChangeSet } from "./since.js";
import { byFolder, REASONS } from "./skipped.js";

/** A feature is reviewed as one, so it is never split between shards. */
function takeShard(paths: string[], shard: string, settings: Settings): string[] {
  const [, index = 0, count = 0] = (/^(\d+)\/(\d+)$/.exec(shard) ?? []).map(Number);
  if (index < 1 || index > count)
    throw new UserError(`--shard ${shard}: give it as i/n with i from 1 to n, such as 2/4.`);
  return byFeature(paths.toSorted(compareText), settings)
    .filter((_, position) => position % count === index - 1)
    .flatMap((feature) => feature.paths)
    .sort(compareText);
}

/** Says which documents get the rules and no model: boilerplate, unless it or its folder was named. */
export function rulesOnlyChooser(
  inputs: readonly string[],
  settings: Settings,
): (path: string) => boolean {
  const cwd = realPath(settings.cwd);
  const isBoilerplate = (given: string): boolean => {
    const path = rootPathOf(given, settings);
    // A spec-kit folder with no number is known only by the files around it.
    const layout = featureOf(given, settings)?.layout;
    return layout !== undefined && isRulesOnly(layout, path);
  };
  const named = inputs.filter((input) => [input, join(input, "any.md")].some(isBoilerplate));
  const isNamed = globMatcher(named, cwd, true);
  return (path) => isBoilerplate(path) && !isNamed(resolve(cwd, path));
}

/** The documents of this run, after `--since` and `--shard`. */
export async function selectDocuments(
  inputs: readonly string[],
  settings: Settings,
): Promise<ChosenDocuments> {
  const { since, shard } = settings;
  const chosen: ChosenDocuments =
    since === undefined
      ? { ...discover(inputs, settings), baselineOf: async () => undefined }
      : (await import("./changed.js")).selectChanged(
          inputs,
          new ChangeSet(since, settings),
          settings,
        );
  const paths = shard === undefined ? chosen.paths : takeShard(chosen.paths, shard, settings);
  const taken = new Set(paths);
  const others = chosen.paths
    .filter((path) => !taken.has(path))
    .map((path) => ({ path, reason: REASONS.otherShard }));
  return { ...chosen, paths, skipped: byFolder([...chosen.skipped, ...others], paths) };
}
