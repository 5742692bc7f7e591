import { compareText } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { type ChosenDocuments, discover } from "./discover.js";
import type { Settings } from "./settings.js";
import { ChangeSet } from "./since.js";

function takeShard(paths: string[], shard: string): string[] {
  const [, index = 0, count = 0] = (/^(\d+)\/(\d+)$/.exec(shard) ?? []).map(Number);
  if (index < 1 || index > count)
    throw new UserError(`--shard ${shard}: give it as i/n with i from 1 to n, such as 2/4.`);
  return paths.toSorted(compareText).filter((_, position) => position % count === index - 1);
}

/** The documents of this run, after `--since` and `--shard`. */
export async function selectDocuments(
  inputs: readonly string[],
  settings: Settings,
): Promise<ChosenDocuments> {
  const { since, shard } = settings;
  const chosen: ChosenDocuments =
    since === undefined
      ? { ...(await discover(inputs, settings)), skipped: [], baselineOf: async () => undefined }
      : (await import("./changed.js")).selectChanged(
          inputs,
          new ChangeSet(since, settings),
          settings,
        );
  return shard === undefined ? chosen : { ...chosen, paths: takeShard(chosen.paths, shard) };
}
