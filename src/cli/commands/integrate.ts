import picocolors from "picocolors";
import { resolveSettings } from "../../project/settings.js";
import { isSettled } from "../../prompting/notes/proposal.js";
import { formatJson } from "../../report/json.js";
import { formatDiff, wrapped } from "../../report/text.js";
import { openSession } from "../../review/session.js";
import { oneLine, plural, truncate } from "../../support/text.js";
import {
  type IntegrateOptions,
  type Integration,
  integrate,
} from "../../workflows/integrate/integrate.js";
import type { NoteReport } from "../../workflows/integrate/save.js";
import type { Flags } from "../flags.js";
import { checkOutput, deliver, wantsColor } from "../output.js";
import { withProgress } from "../progress.js";

const OUTCOMES: Record<NoteReport["outcome"], string> = {
  added: "added to",
  covered: "already in",
  contradicts: "stays, with an open thread, as it contradicts",
  unrelated: "stays where it was, as it belongs in none of the documents",
  failed: "stays where it was",
};

function formatNote({ text, outcome, places, detail }: NoteReport): string {
  const where = places
    .map(({ path, section }) => (section ? `${path}, "${section}"` : path))
    .join("; ");
  const more = detail ? `: ${outcome === "failed" ? detail : `"${truncate(detail, 300)}"`}` : "";
  return `"${truncate(oneLine(text), 90)}"\n${wrapped(oneLine(`${OUTCOMES[outcome]}${where && ` ${where}`}${more}`))}`;
}

function formatIntegration({ path, notes, diff, dryRun }: Integration, flags: Flags): string {
  if (notes.length === 0)
    return `No notes were found. Put them under a "# -- SCRATCHPAD" heading in ${oneLine(path)}, or name a file with --notes.\n`;
  const done = notes.filter(isSettled).length;
  const parts = [
    ...notes.map(formatNote),
    diff && formatDiff(diff, picocolors.createColors(wantsColor(flags))),
    `${done} of ${plural(notes.length, "note")} integrated${dryRun ? " (dry run: nothing was written)" : ""}.`,
  ];
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}

export async function run([path = ""]: string[], flags: Flags & IntegrateOptions): Promise<number> {
  checkOutput(flags, [path, ...(flags.notes ? [flags.notes] : [])]);
  const result = await withProgress(async (onProgress) =>
    integrate(
      path,
      await openSession(await resolveSettings({ ...flags, code: false, onProgress })),
      flags,
    ),
  );
  deliver(flags.format === "json" ? formatJson(result) : formatIntegration(result, flags), flags);
  return result.exitCode;
}
