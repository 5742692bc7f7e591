import picocolors from "picocolors";
import { resolveSettings } from "../../project/settings.js";
import type { Source } from "../../project/source.js";
import { formatJson } from "../../report/json.js";
import { formatDiff, formatThread } from "../../report/text.js";
import { EXIT } from "../../review/gate.js";
import { buildReport, type FileReport, reportFile } from "../../review/report.js";
import { plural } from "../../support/text.js";
import { describeThreads, type ThreadInfo } from "../../threads/list.js";
import { strip } from "../../workflows/thread-actions.js";
import type { Flags } from "../flags.js";
import { eachSource, isPiped, readPiped } from "../input.js";
import { checkOutput, deliver, printProblems, wantsColor } from "../output.js";

type Stripped = FileReport & { removed: ThreadInfo[] };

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
  return `${[...diffs, ...open, `${summary}${open.length > 0 ? `, ${open.length} of them still open (listed above)` : ""}.`].join("\n\n")}\n`;
}

export async function run(paths: string[], flags: Flags & { resolved?: boolean }): Promise<number> {
  checkOutput(flags, paths);
  const settings = await resolveSettings({ ...flags, failOn: "never" });
  const stripSource = async (source: Source): Promise<Stripped> => {
    const { before, result } = await source.update((document) =>
      strip(document, Boolean(flags.resolved)),
    );
    const ids = new Set(result.removed.map(({ id }) => id));
    const removed = describeThreads(before, flags.dryRun ? before : result.document).filter(
      ({ id }) => ids.has(id),
    );
    const closed = flags.resolved ? removed.filter(({ wontFix }) => wontFix).length : 0;
    const warnings =
      closed > 0
        ? [
            {
              line: null,
              message: `without ${plural(closed, "won't-fix thread")}, a later review may raise the same again.`,
            },
          ]
        : [];
    const changes = { added: 0, reopened: 0, removed: removed.length };
    return {
      ...(await reportFile(source.path, before, result.document, settings, { changes, warnings })),
      removed,
    };
  };
  const piped = isPiped(paths) ? await readPiped(flags) : undefined;
  const results = piped
    ? [await stripSource(piped)]
    : (await eachSource(paths, settings, stripSource)).results;
  if (!flags.dryRun) await piped?.emit();

  const report = buildReport(results, settings);
  const files = results.filter((result) => "removed" in result);
  const stream = piped && process.stderr;
  checkOutput(
    flags,
    files.map(({ path }) => path),
  );
  printProblems(report);
  const text =
    files.length > 0 ? formatStripped(files, Boolean(flags.dryRun), wantsColor(flags, stream)) : "";
  deliver(flags.format === "json" ? formatJson(report) : text, flags, stream);
  return report.errors.length > 0 ? EXIT.badInput : EXIT.passed;
}
