import { resolveSettings } from "../../project/settings.js";
import { buildReport } from "../../review/report.js";
import { type MergeOptions, mergeFiles } from "../../workflows/merge/merge-files.js";
import type { Flags } from "../flags.js";
import { isPiped, readPiped, selectAt } from "../input.js";
import { checkOutput, finish } from "../output.js";

export async function run(
  [path = "", ...files]: string[],
  flags: Flags & MergeOptions,
): Promise<number> {
  checkOutput(flags, [path]);
  const settings = await resolveSettings(flags);
  const piped = isPiped([path]) ? await readPiped(flags) : undefined;
  const { features, skipped } = await selectAt(path, piped, settings);
  const results = await mergeFiles(features.flat(), files, settings, flags);
  if (!flags.dryRun) await piped?.emit();
  return finish({ ...buildReport(results, settings), skipped }, flags, {
    stream: piped && process.stderr,
  });
}
