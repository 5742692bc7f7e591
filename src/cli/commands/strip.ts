import picocolors from "picocolors";
import { resolveSettings } from "../../project/settings.js";
import type { Source } from "../../project/source.js";
import { formatJson } from "../../report/json.js";
import { skippedLine } from "../../report/not-reviewed.js";
import { formatDiff, formatThread } from "../../report/text.js";
import { EXIT } from "../../review/gate.js";
import { buildReport, type FileReport, reportFile } from "../../review/report.js";
import { groupBy } from "../../support/collections.js";
import { oneLine, plural } from "../../support/text.js";
import { describeThreads, type ThreadInfo } from "../../threads/list.js";
import {
  droppedWarnings,
  type StripOptions,
  type StripResult,
  strip,
} from "../../workflows/strip.js";
import type { Flags } from "../flags.js";
import { eachSource, isPiped, readPiped } from "../input.js";
import { checkOutput, deliver, printProblems, wantsColor } from "../output.js";
import { print } from "../streams.js";

type Stripped = FileReport & { removed: ThreadInfo[]; decisions: StripResult["decisions"] };

function formatStripped(files: Stripped[], dryRun: boolean, color: boolean): string {
  const colors = picocolors.createColors(color);
  const open = files.flatMap(({ path, removed }) =>
    removed
      .filter(({ status }) => status === "OPEN")
      .map((thread) => formatThread(path, thread, colors)),
  );
  const total = files.reduce((sum, file) => sum + file.removed.length, 0);
  const summary = `${dryRun ? "Would remove" : "Removed"} ${plural(total, "thread")} from ${plural(total > 0 ? files.filter(({ removed }) => removed.length > 0).length : files.length, "file")}`;
  const diffs = files.flatMap(({ diff }) => (diff ? [formatDiff(diff, colors)] : []));
  const kept = [...groupBy(files, ({ decisions }) => decisions.log)].flatMap(([log, own]) => {
    const count = own.reduce((sum, { decisions }) => sum + decisions.count, 0);
    return log
      ? `${dryRun ? "Would keep" : "Kept"} ${plural(count, "decision")} in ${oneLine(log)}.\n`
      : [];
  });
  return `${[...diffs, ...open, `${summary}${open.length > 0 ? `, ${open.length} of them still open (listed above)` : ""}.`].join("\n\n")}\n${kept.join("")}`;
}

export async function run(paths: string[], flags: Flags & StripOptions): Promise<number> {
  checkOutput(flags, paths);
  const settings = await resolveSettings({ ...flags, failOn: "never" });
  const stripSource = async (source: Source): Promise<Stripped> => {
    const { before, decisions, ...result } = await strip(source, settings, flags);
    const ids = new Set(result.removed.map(({ id }) => id));
    const removed = describeThreads(before, flags.dryRun ? before : result.document).filter(
      ({ id }) => ids.has(id),
    );
    const warnings = droppedWarnings(source.path, decisions);
    const changes = { added: 0, reopened: 0, removed: removed.length };
    return {
      ...(await reportFile(source.path, before, result.document, settings, { changes, warnings })),
      removed,
      decisions,
    };
  };
  const piped = isPiped(paths) ? await readPiped(flags) : undefined;
  const { results, skipped } = piped
    ? { results: [await stripSource(piped)], skipped: [] }
    : await eachSource(paths, settings, stripSource);
  if (!flags.dryRun) await piped?.emit();

  const report = { ...buildReport(results, settings), skipped };
  const files = results.filter((result) => "removed" in result);
  const stream = piped && process.stderr;
  checkOutput(
    flags,
    files.map(({ path }) => path),
  );
  printProblems(report);
  const unstripped = skippedLine(skipped);
  if (unstripped && flags.format !== "json") print(process.stderr, `${unstripped}\n`);
  const text =
    files.length > 0 ? formatStripped(files, Boolean(flags.dryRun), wantsColor(flags, stream)) : "";
  deliver(flags.format === "json" ? formatJson(report) : text, flags, stream);
  return report.errors.length > 0 ? EXIT.badInput : EXIT.passed;
}
