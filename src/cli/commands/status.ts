import { buildReport, type FileReport, reportFile } from "../../pipeline/report.js";
import { resolveSettings } from "../../pipeline/settings.js";
import type { Source } from "../../pipeline/source.js";
import type { Flags } from "../flags.js";
import { eachSource, isPiped, readPiped } from "../input.js";
import { finish } from "../output.js";

export async function run(paths: string[], flags: Flags): Promise<number> {
  const settings = await resolveSettings(flags);
  const status = async (source: Source): Promise<FileReport> => {
    const document = await source.read();
    return reportFile(source.path, document, document, settings);
  };
  const results = isPiped(paths)
    ? [await status(await readPiped(flags))]
    : await eachSource(paths, settings, status);
  return finish(buildReport(results, settings), flags);
}
