import { resolveSettings } from "../../project/settings.js";
import { buildReport } from "../../review/report.js";
import { type MergeOptions, mergeFiles } from "../../workflows/merge/merge-files.js";
import type { Flags } from "../flags.js";
import { featuresAt, isPiped, readPiped } from "../input.js";
import { checkOutput, finish } from "../output.js";

export async function run(
  [path = "", ...files]: string[],
  flags: Flags & MergeOptions,
): Promise<number> {
  checkOutput(flags, [path]);
  const settings = await resolveSettings(flags);
  const piped = isPiped([path]) ? await readPiped(flags) : undefined;
  const inputs = (await featuresAt(path, piped, settings)).flat();
  const results = await mergeFiles(inputs, files, settings, flags);
  if (!flags.dryRun) await piped?.emit();
  return finish(buildReport(results, settings), flags, { stream: piped && process.stderr });
}
