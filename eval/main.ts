// Scores a backend, recorded replies or markdownlint against documents with known defects.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { type Flags, modelFlags } from "../src/cli/flags.js";
import { Caller } from "../src/models/caller.js";
import { resolveSettings } from "../src/project/settings.js";
import { fileSource } from "../src/project/source.js";
import { formatProblems } from "../src/report/summary.js";
import { buildReport, type FileReport, type Report } from "../src/review/report.js";
import { reviewRound } from "../src/review/round.js";
import { openSession } from "../src/review/session.js";
import { UserError } from "../src/support/errors.js";
import { markdownlintMarks } from "./peer.js";
import { recordedModel } from "./recorded.js";
import { type Defect, marksAt, marksOf, scoreMarks, scoreModel } from "./score.js";

interface EvalFlags extends Flags {
  set: string;
  comments?: string;
  markdownlint?: boolean;
}

async function reviewSet(files: readonly string[], flags: EvalFlags): Promise<Report> {
  const { comments } = flags;
  const options = {
    ...flags,
    cwd: flags.set,
    dryRun: true,
    cache: false,
    ...(comments && { backend: "offline" as const }),
  };
  // The sets hold single documents, without the files that those link to.
  const settings = await resolveSettings(
    { ...options, linkTokens: 0 },
    { folder: flags.set, values: { rules: { "missing-file": "off" } } },
  );
  const session = await openSession(settings);
  let current = "";
  if (comments)
    session.caller = new Caller(
      recordedModel(() => join(comments, current.replace(/\.md$/, ""))),
      { ...settings, keys: [] },
    );
  const reports: FileReport[] = [];
  for (current of files)
    reports.push((await reviewRound(fileSource(current, settings), session)).report);
  return buildReport(reports, settings, session.caller);
}

async function evaluate(flags: EvalFlags): Promise<void> {
  const defects: Defect[] = JSON.parse(readFileSync(join(flags.set, "index.json"), "utf8"));
  const files = readdirSync(flags.set)
    .filter((name) => name.endsWith(".md"))
    .sort();
  const report = flags.markdownlint ? undefined : await reviewSet(files, flags);
  const marks = report ? marksOf(report) : markdownlintMarks(flags.set, files);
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

const program = new Command("npm run eval --")
  .option(
    "--set <dir>",
    "documents and their index.json",
    (path) => resolve(path),
    resolve("fixtures/eval"),
  )
  .option("--comments <dir>", "recorded replies: <dir>/<document>/comments-<Reviewer>.json")
  .option("--markdownlint", "score markdownlint instead");
for (const option of modelFlags()) program.addOption(option);
await evaluate(program.parse().opts<EvalFlags>()).catch((error: unknown) => {
  if (!(error instanceof UserError || (error instanceof Error && "syscall" in error))) throw error;
  console.error(error.message);
  process.exitCode = 2;
});
