import { documentsAt } from "../../project/documents-at.js";
import { authorName } from "../../project/identity.js";
import { resolveSettings } from "../../project/settings.js";
import { fileSource } from "../../project/source.js";
import { shellWord } from "../../report/next-step.js";
import { diffOf, type FileReport, reportFile } from "../../review/report.js";
import { UserError } from "../../support/errors.js";
import { plural } from "../../support/text.js";
import { withoutThreads } from "../../threads/document.js";
import { accept } from "../../workflows/accept.js";
import { findThreads } from "../../workflows/find-threads.js";
import { checkOutput } from "../output.js";
import { type EditFlags, printThreads } from "../thread-edit.js";

function summaryOf(path: string, files: readonly FileReport[], { dryRun }: EditFlags): string {
  const count = files.flatMap(({ threads }) => threads).length;
  if (count === 0) return "No open thread has a suggested edit.";
  const suggestions = plural(count, "suggestion");
  return dryRun
    ? `Would accept ${suggestions} (dry run: nothing was written).`
    : `Accepted ${suggestions}.\nNext: spec-review status ${shellWord(path)} lists what is left, and the next review checks the edits`;
}

export async function run(
  [path = "", ...ids]: string[],
  flags: EditFlags & { all?: boolean },
): Promise<number> {
  if (Boolean(flags.all) === ids.length > 0)
    throw new UserError("accept needs either the ids of threads or --all. Give one of the two.");
  const settings = await resolveSettings(flags);
  const paths = await documentsAt(path, settings);
  checkOutput(flags, paths);
  const sources = paths.map((each) => fileSource(each, settings));
  const chosen = flags.all
    ? sources.map((source) => ({ source }))
    : await findThreads(path, sources, ids);
  const files: FileReport[] = [];
  for (const each of await accept(chosen, authorName(flags.as, settings), settings)) {
    const { source, before, after } = each;
    const warnings = each.overlapping.map((id) => ({
      line: null,
      message: `${id} stays open, as another suggestion changed the same words.`,
    }));
    const file = await reportFile(source.path, before, after, settings, { warnings });
    files.push({
      ...file,
      threads: file.threads.filter(({ id }) => each.ids.includes(id)),
      diff: await diffOf(source.path, withoutThreads(before), withoutThreads(after)),
    });
  }
  printThreads(path, files, flags, summaryOf(path, files, flags));
  return 0;
}
