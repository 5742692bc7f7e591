import { type InputError, kindOf } from "../../project/discover.js";
import { byFeature } from "../../project/feature.js";
import { selectDocuments } from "../../project/selection.js";
import { resolveSettings } from "../../project/settings.js";
import { fileSource, type Source } from "../../project/source.js";
import { buildReport, type FileReport, orInputError, type Report } from "../../review/report.js";
import { openSession } from "../../review/session.js";
import { type FixOptions, fix } from "../../workflows/fix.js";
import type { Flags } from "../flags.js";
import { isPiped, readPiped } from "../input.js";
import { checkOutput, finish } from "../output.js";
import { withProgress } from "../progress.js";

export async function run([path = ""]: string[], flags: Flags & FixOptions): Promise<number> {
  checkOutput(flags, [path]);
  const piped = isPiped([path]) ? await readPiped(flags) : undefined;
  const report = await withProgress(async (onProgress): Promise<Report> => {
    const session = await openSession(await resolveSettings({ ...flags, onProgress }));
    const { settings, caller } = session;
    const fixOne = async (source: Source): Promise<FileReport> =>
      (await fix(source, session, flags)).report;
    if (piped || !caller || kindOf(path) !== "folder")
      return buildReport([await fixOne(piped ?? fileSource(path, settings))], settings, caller);
    // From the requirements down, so that each document is mended against those it is built from.
    const { paths, errors } = await selectDocuments([path], settings);
    const results: (FileReport | InputError)[] = [...errors];
    for (const each of byFeature(paths, settings).flatMap((feature) => feature.paths))
      results.push(await orInputError(each, () => fixOne(fileSource(each, settings))));
    return buildReport(results, settings, caller);
  });
  if (!flags.dryRun) await piped?.emit();
  return finish(report, flags, { stream: piped && process.stderr, reviewed: true });
}
