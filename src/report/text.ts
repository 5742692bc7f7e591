import picocolors from "picocolors";
import type { Report } from "../review/report.js";
import { oneLine, plural, printable } from "../support/text.js";
import type { ThreadInfo } from "../threads/list.js";
import type { Severity } from "../threads/thread.js";
import {
  heldBackLine,
  heldBackList,
  resolvedLine,
  roundsTable,
  rulesOnlyLine,
  sentLine,
} from "./details.js";
import { nextStep } from "./next-step.js";
import { describeSkipped, leftOutLine, leftOutList, skippedLine } from "./not-reviewed.js";
import { editDiffs, optionLabels } from "./offers.js";
import { countsBySeverity, stateOf, usageLine, verdictOf } from "./summary.js";

export { shellWord } from "./next-step.js";

export type Colors = ReturnType<typeof picocolors.createColors>;

export interface TextOptions {
  color: boolean;
  /** Reviewers ran, so the report says which kind. */
  reviewed: boolean;
  verbose?: boolean;
}

const SEVERITY_COLORS: Record<Severity, "magenta" | "red" | "yellow" | "cyan"> = {
  CRITICAL: "magenta",
  HIGH: "red",
  MEDIUM: "yellow",
  LOW: "cyan",
};

const WIDTH = 100;

/** Indented, and broken between words. */
export function wrapped(text: string, indent = "  "): string {
  const width = Math.max(Math.min(process.stdout.columns || WIDTH, WIDTH) - indent.length, 30);
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, "g")) ?? [];
  return lines.map((line) => indent + line).join("\n");
}

/** Line by line, since a suggestion's line ends are part of it. */
function formatOffer(home: string, thread: ThreadInfo, colors: Colors): string {
  const lines = [
    ...editDiffs(home, thread).flatMap(({ elsewhere, lines }) => [
      colors.dim(`  Suggested edit${elsewhere ? ` in ${elsewhere}` : ""}:`),
      ...lines.map((line) => (line.startsWith("-") ? colors.red : colors.green)(`  ${line}`)),
    ]),
    ...optionLabels(thread).map((label, index) => wrapped(`${index + 1}. ${label}`)),
  ];
  return thread.status === "OPEN" ? lines.map((line) => `\n${line}`).join("") : "";
}

export function formatThread(path: string, thread: ThreadInfo, colors: Colors): string {
  const line = thread.targetLine ?? thread.line;
  const severity = thread.status === "OPEN" ? colors[SEVERITY_COLORS[thread.severity]] : colors.dim;
  const tags = [oneLine(thread.reviewer), thread.id, thread.rule, ...stateOf(thread)]
    .filter(Boolean)
    .join(" · ");
  const heading = `${colors.bold(oneLine(path) + (line ? `:${line}` : ""))}  ${severity(thread.severity)}  ${colors.dim(tags)}`;
  const replies = thread.replies.map(({ author, text }) =>
    colors.dim(`\n${wrapped(`↳ ${author ? `${author}: ` : ""}${text}`)}`),
  );
  const quote = thread.quote ? `\n${colors.dim(wrapped(oneLine(thread.quote), "  > "))}` : "";
  return `${heading}${quote}\n${wrapped(thread.comment)}${formatOffer(path, thread, colors)}${replies.join("")}`;
}

export function formatDiff(diff: string, colors: Colors): string {
  return printable(diff)
    .trimEnd()
    .replace(/^\+.*/gm, (line) => colors.green(line))
    .replace(/^-.*/gm, (line) => colors.red(line));
}

function changesLine({ files, dryRun }: Report): string {
  const parts = (["added", "reopened", "removed"] as const)
    .map((kind) => [files.reduce((sum, file) => sum + file.changes[kind], 0), kind] as const)
    .filter(([count]) => count > 0)
    .map(([count, kind]) => `${count} ${kind}`);

  return (
    (parts.length > 0 ? `; ${parts.join(", ")}` : "") +
    (dryRun ? " (dry run: nothing was written)" : "")
  );
}

export function formatText(report: Report, options: TextOptions): string {
  const colors = picocolors.createColors(options.color);
  const { files } = report;
  // Only the commands that run reviewers have --verbose.
  const hint = options.verbose
    ? ""
    : ` ${options.reviewed ? "--verbose" : "--format json"} lists them.`;
  const notReviewed = [skippedLine(report.skipped), leftOutLine(report)].flatMap((line) =>
    line ? line + hint : [],
  );
  const listed = options.verbose
    ? [
        ...report.skipped.map((each) => `skipped ${describeSkipped(each)}`),
        ...files.flatMap(leftOutList),
      ].map(colors.dim)
    : [];
  if (files.length === 0) {
    const verdict = `No document ${report.skipped.length > 0 ? "is left to review" : "has changed, or is in this shard"}. Passed.`;
    const lines = [...listed, ...notReviewed, ...(report.errors.length > 0 ? [] : [verdict])];
    return lines.map((line) => `${line}\n`).join("");
  }
  const summary = [
    `${countsBySeverity(report)} in ${plural(files.length, "file")}${changesLine(report)}.`,
    report.heldBack > 0 &&
      `${heldBackLine(report)}${options.verbose ? "" : " --verbose lists them."}`,
    resolvedLine(report),
    ...notReviewed,
    rulesOnlyLine(report),
    sentLine(report, options.verbose),
    options.reviewed && colors.dim(usageLine(report)),
    files.some(({ namesCode }) => namesCode) &&
      "The plan names files in this repository. --code sends them too, and checks it against them.",
    (report.passed ? colors.green : colors.red)(verdictOf(report)),
    nextStep(report),
  ];
  const paragraphs = [
    ...[roundsTable(report) ?? []].flat(),
    ...(options.verbose ? files.flatMap(heldBackList).map(colors.dim) : []),
    ...(listed.length > 0 ? [listed.join("\n")] : []),
    ...files.flatMap(({ diff }) => (diff ? [formatDiff(diff, colors)] : [])),
    ...files.flatMap(({ path, threads }) =>
      threads.map((thread) => formatThread(path, thread, colors)),
    ),
    summary.filter(Boolean).join("\n"),
  ];
  return `${paragraphs.join("\n\n")}\n`;
}
