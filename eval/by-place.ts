import { join } from "node:path";
import type { Report } from "../src/index.js";
import { Caller } from "../src/models/caller.js";
import { formatProblems } from "../src/report/summary.js";
import { UserError } from "../src/support/errors.js";
import { markdownlintMarks } from "./peer.js";
import { recordedModel } from "./recorded.js";
import { type Defect, marksAt, marksOf, scoreMarks, scoreModel } from "./score.js";
import { type Options, reviewWith, settingsFor } from "./sources.js";

type Flags = Options & {
  comments?: string;
  markdownlint?: boolean;
  verbose?: boolean;
};

async function reviewSet(files: readonly string[], flags: Flags): Promise<Report[]> {
  const { comments } = flags;
  const settings = await settingsFor(flags);
  let current = "";
  const caller = comments
    ? new Caller(
        recordedModel(() => join(comments, current.replace(/\.md$/, ""))),
        { ...settings, keys: [] },
      )
    : undefined;
  const reports: Report[] = [];
  for (current of files) reports.push(await reviewWith(caller, [current], settings));
  return reports;
}

/** Scores the rules, recorded replies or markdownlint by the lines that they mark, with no model. */
export async function scoreByPlace(
  files: readonly string[],
  defects: readonly Defect[],
  flags: Flags,
): Promise<void> {
  const reports = flags.markdownlint ? [] : await reviewSet(files, flags);
  const marks = flags.markdownlint ? markdownlintMarks(flags.cwd, files) : reports.flatMap(marksOf);
  // The reviews share one caller, so the last report has the usage of them all.
  const last = reports.at(-1);
  for (const defect of defects) {
    const found = marksAt(defect, marks);
    console.log(
      `${found.length > 0 ? "found " : "MISSED"} ${defect.file}:${defect.lines[0]} ${defect.kind}`,
    );
    if (flags.verbose)
      for (const text of [`(${defect.what})`, ...found.map((mark) => mark.text)])
        console.log(`         ${text}`);
  }
  const others = marks.filter(
    (mark) => !defects.some((defect) => marksAt(defect, [mark]).length > 0),
  );
  if (flags.verbose)
    for (const { file, line, text } of others) console.log(`other  ${file}:${line} ${text}`);
  const scores = {
    ...scoreMarks(defects, marks, files),
    ...(last?.model && scoreModel(reports, last.usage, defects, marks)),
  };
  console.log(`\n${last ? (last.model ?? "rules alone") : "markdownlint"}`);
  for (const [name, value] of Object.entries(scores)) console.log(`  ${name.padEnd(38)}${value}`);
  const incomplete = reports.filter(({ complete }) => !complete);
  if (incomplete.length > 0) throw new UserError(incomplete.flatMap(formatProblems).join("\n"));
}
