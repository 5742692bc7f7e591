import { join } from "node:path";
import { Caller } from "../src/models/caller.js";
import { formatProblems } from "../src/report/summary.js";
import { buildReport, type FileReport, type Report } from "../src/review/report.js";
import { UserError } from "../src/support/errors.js";
import { markdownlintMarks } from "./peer.js";
import { recordedModel } from "./recorded.js";
import { type Defect, marksAt, marksOf, scoreMarks, scoreModel } from "./score.js";
import { reviewFile, type Subject, settingsFor } from "./sources.js";

type Options = Subject["options"] & {
  comments?: string;
  markdownlint?: boolean;
  verbose?: boolean;
};

async function reviewSet(files: readonly string[], flags: Options): Promise<Report> {
  const { comments } = flags;
  const settings = await settingsFor(flags);
  let current = "";
  const caller = comments
    ? new Caller(
        recordedModel(() => join(comments, current.replace(/\.md$/, ""))),
        { ...settings, keys: [] },
      )
    : undefined;
  const reports: FileReport[] = [];
  for (current of files) reports.push(await reviewFile(current, settings, caller));
  return buildReport(reports, settings, caller);
}

/** Scores the rules, recorded replies or markdownlint by the lines that they mark, with no model. */
export async function scoreByPlace(
  files: readonly string[],
  defects: readonly Defect[],
  flags: Options,
): Promise<void> {
  const report = flags.markdownlint ? undefined : await reviewSet(files, flags);
  const marks = report ? marksOf(report) : markdownlintMarks(flags.cwd, files);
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
    ...(report?.model && scoreModel(report, defects, marks)),
  };
  console.log(`\n${report ? (report.model ?? "rules alone") : "markdownlint"}`);
  for (const [name, value] of Object.entries(scores)) console.log(`  ${name.padEnd(38)}${value}`);
  if (report && !report.complete) throw new UserError(formatProblems(report).join("\n"));
}
