import { authorName } from "../../project/identity.js";
import { resolveSettings } from "../../project/settings.js";
import { buildReport } from "../../review/report.js";
import { importReview } from "../../workflows/import/import.js";
import { checkOutput, finish } from "../output.js";
import type { EditFlags } from "../thread-edit.js";
export async function run([path = "", file]: string[], flags: EditFlags): Promise<number> {
  checkOutput(flags, [path, ...(file ? [file] : [])]);
  const settings = await resolveSettings({ ...flags, failOn: "never" });
  const report = await importReview(path, file, authorName(flags.as, settings), settings);
  return finish(buildReport([report], settings), flags);
}
