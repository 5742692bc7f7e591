import { type FixOptions, fix } from "../../pipeline/fix.js";
import { buildReport, type Report } from "../../pipeline/report.js";
import { openSession } from "../../pipeline/session.js";
import { resolveSettings } from "../../pipeline/settings.js";
import { fileSource } from "../../pipeline/source.js";
import type { Flags } from "../flags.js";
import { isPiped, readPiped } from "../input.js";
import { checkOutput, finish } from "../output.js";
import { withProgress } from "../progress.js";

export async function run([path = ""]: string[], flags: Flags & FixOptions): Promise<number> {
  checkOutput(flags, [path]);
  const piped = isPiped([path]) ? await readPiped(flags) : undefined;
  const report = await withProgress(async (onProgress): Promise<Report> => {
    const session = await openSession(await resolveSettings({ ...flags, onProgress }));
    const fixed = await fix(piped ?? fileSource(path, session.settings), session, flags);
    return buildReport([fixed.report], session.settings, session.caller);
  });
  if (!flags.dryRun) await piped?.emit();
  return finish(report, flags, { stream: piped && process.stderr, reviewed: true });
}
