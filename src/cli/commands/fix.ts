import { resolveSettings } from "../../project/settings.js";
import { buildReport, type Report } from "../../review/report.js";
import { openSession } from "../../review/session.js";
import { type FixOptions, fix } from "../../workflows/fix.js";
import type { Flags } from "../flags.js";
import { isPiped, readPiped, refuseLoneError, selectAt } from "../input.js";
import { checkOutput, finish } from "../output.js";
import { withProgress } from "../progress.js";

export async function run([path = ""]: string[], flags: Flags & FixOptions): Promise<number> {
  checkOutput(flags, [path]);
  const piped = isPiped([path]) ? await readPiped(flags) : undefined;
  const report = await withProgress(async (onProgress): Promise<Report> => {
    const session = await openSession(await resolveSettings({ ...flags, onProgress }));
    const { settings, caller } = session;
    const { features, skipped } = await selectAt(path, piped, settings);
    const fixed = await fix(features, session, { ...flags, addUnder: path });
    const results = fixed.map((each) => ("report" in each ? each.report : each));
    return refuseLoneError({ ...buildReport(results, settings, caller), skipped });
  });
  if (!flags.dryRun) await piped?.emit();
  return finish(report, flags, { stream: piped && process.stderr, reviewed: true });
}
