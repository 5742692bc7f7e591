import { resolveSettings } from "../../project/settings.js";
import type { Source } from "../../project/source.js";
import { buildReport, type FileReport, reportFile } from "../../review/report.js";
import type { Flags } from "../flags.js";
import { eachSource, isPiped, readPiped } from "../input.js";
import { finish } from "../output.js";

export async function run(paths: string[], flags: Flags): Promise<number> {
  const settings = await resolveSettings(flags);
  const status = async (source: Source): Promise<FileReport> => {
    const document = await source.read();
    return reportFile(source.path, document, document, settings);
  };
  const { results, skipped } = isPiped(paths)
    ? { results: [await status(await readPiped(flags))], skipped: [] }
    : await eachSource(paths, settings, status);
  return finish({ ...buildReport(results, settings), skipped }, flags);
}
