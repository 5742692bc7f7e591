import picocolors from "picocolors";
import { authorName } from "../project/identity.js";
import { resolveSettings } from "../project/settings.js";
import { fileSource } from "../project/source.js";
import { formatJson } from "../report/json.js";
import { formatDiff, formatThread } from "../report/text.js";
import { reportFile } from "../review/report.js";
import { act, type ThreadAction } from "../workflows/thread-actions.js";
import type { Flags } from "./flags.js";
import { checkOutput, deliver, printProblems, wantsColor } from "./output.js";

export interface EditFlags extends Flags {
  as?: string;
}

/** Carries out one action on a file, and prints the threads that it was about. */
export async function runAction(
  path: string,
  action: ThreadAction,
  flags: EditFlags,
): Promise<number> {
  checkOutput(flags, [path]);
  const settings = await resolveSettings(flags);
  const author = authorName(flags.as, settings);
  const { before, result } = await fileSource(path, settings).update((document) =>
    act(document, action, author),
  );
  const file = await reportFile(path, before, result.document, settings);
  const threads = file.threads.filter(({ id }) => result.ids.includes(id));
  const colors = picocolors.createColors(wantsColor(flags));
  const text = [
    file.diff && formatDiff(file.diff, colors),
    ...threads.map((thread) => formatThread(path, thread, colors)),
  ];
  printProblems({ files: [file], errors: [] });
  deliver(
    flags.format === "json"
      ? formatJson({ version: 1, path, threads, diff: file.diff })
      : `${text.filter(Boolean).join("\n\n")}\n`,
    flags,
  );
  return 0;
}
