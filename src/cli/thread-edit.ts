import picocolors from "picocolors";
import { documentsAt } from "../project/documents-at.js";
import { authorName } from "../project/identity.js";
import { resolveSettings, type Settings } from "../project/settings.js";
import { fileSource, type Source } from "../project/source.js";
import { formatJson } from "../report/json.js";
import { formatDiff, formatThread, shellWord } from "../report/text.js";
import { type FileReport, reportFile } from "../review/report.js";
import { findThreads } from "../workflows/find-threads.js";
import { act, type ThreadAction } from "../workflows/thread-actions.js";
import type { Flags } from "./flags.js";
import { checkOutput, deliver, printProblems, wantsColor } from "./output.js";

export interface EditFlags extends Flags {
  as?: string;
}

interface Edit {
  source: Source;
  action: ThreadAction;
}

/** What the action comes to in each file. A new comment has no id to look for, so it needs a file. */
async function splitByFile(
  path: string,
  action: ThreadAction,
  flags: EditFlags,
  settings: Settings,
): Promise<Edit[]> {
  if (action.type === "comment") return [{ source: fileSource(path, settings), action }];
  const paths = await documentsAt(path, settings);
  checkOutput(flags, paths);
  const sources = paths.map((each) => fileSource(each, settings));
  const found = await findThreads(path, sources, "ids" in action ? action.ids : [action.id]);
  return found.map(({ source, ids }) => ({
    source,
    action: "ids" in action ? { ...action, ids } : action,
  }));
}

export function printThreads(
  path: string,
  files: FileReport[],
  flags: EditFlags,
  summary = "",
): void {
  const threads = files.flatMap((file) =>
    file.threads.map((thread) => ({ ...thread, path: file.path })),
  );
  const diff = files.some((file) => file.diff !== undefined)
    ? files.map((file) => file.diff).join("")
    : undefined;
  const colors = picocolors.createColors(wantsColor(flags));
  const text = [
    diff && formatDiff(diff, colors),
    ...threads.map((thread) => formatThread(thread.path, thread, colors)),
    summary,
  ];
  printProblems({ files, errors: [] });
  deliver(
    flags.format === "json"
      ? formatJson({ version: 1, path, threads, diff })
      : `${text.filter(Boolean).join("\n\n")}\n`,
    flags,
  );
}

/** Carries out one action on a file or a folder, and prints the threads that it was about. */
export async function runAction(
  path: string,
  action: ThreadAction,
  flags: EditFlags,
): Promise<number> {
  checkOutput(flags, [path]);
  const settings = await resolveSettings(flags);
  const author = authorName(flags.as, settings);
  const edits = await splitByFile(path, action, flags, settings);
  // A read-only second file must be refused before the first is written.
  for (const { source } of edits.slice(1)) source.checkWritable();
  const files: FileReport[] = [];
  for (const edit of edits) {
    const { before, result } = await edit.source.update((document) =>
      act(document, edit.action, author),
    );
    const file = await reportFile(edit.source.path, before, result.document, settings);
    files.push({ ...file, threads: file.threads.filter(({ id }) => result.ids.includes(id)) });
  }
  const next = `Next: spec-review fix ${shellWord(path)} writes the decisions into the text`;
  printThreads(path, files, flags, action.type === "decide" && !flags.dryRun ? next : "");
  return 0;
}
