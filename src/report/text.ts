import picocolors from "picocolors";
import { blocks, EXIT } from "../review/gate.js";
import type { Report } from "../review/report.js";
import { oneLine, plural, printable } from "../support/text.js";
import { pathOfEdit } from "../threads/edits/suggestions.js";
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
import { describeSkipped, leftOutLine, leftOutList, skippedLine } from "./not-reviewed.js";
import { countsBySeverity, stateOf, usageLine, verdictOf } from "./summary.js";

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

/** An argument as it has to be typed into a POSIX shell. */
export function shellWord(text: string): string {
  const word = oneLine(text).replace(/^-/, "./-");
  return /^[\p{L}\p{N}_./@:+,-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

const WIDTH = 100;

/** Indented, and broken between words. */
export function wrapped(text: string, indent = "  "): string {
  const width = Math.max(Math.min(process.stdout.columns || WIDTH, WIDTH) - indent.length, 30);
  const lines = text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, "g")) ?? [];
  return lines.map((line) => indent + line).join("\n");
}

/** Line by line, since a suggestion's line ends are part of it. */
function formatOffer(home: string, { edits, options, status }: ThreadInfo, colors: Colors): string {
  const marked = (mark: string, text: string): string[] =>
    text
      ? printable(text)
          .split("\n")
          .map((line) => `  ${mark} ${line}`)
      : [];
  const lines = [
    ...edits.flatMap(({ path, find, replace }) => [
      colors.dim(`  Suggested edit${path ? ` in ${oneLine(pathOfEdit(home, { path }))}` : ""}:`),
      ...marked("-", find).map(colors.red),
      ...marked("+", replace).map(colors.green),
    ]),
    ...options.map((option, index) =>
      wrapped(`${index + 1}. ${option}${index === 0 ? " (recommended)" : ""}`),
    ),
  ];
  return status === "OPEN" ? lines.map((line) => `\n${line}`).join("") : "";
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

function nextStep(report: Report): string | undefined {
  if (report.errors.length > 0 || report.exitCode === EXIT.reviewerFailed)
    return "Next: mend the cause given above, and run again.";
  if (report.dryRun && report.files.some(({ path, diff }) => diff && path !== "-"))
    return "Next: run again without --dry-run to write this.";
  const file = report.files.find(({ threads }) =>
    threads.some((thread) => blocks(thread, report.failOn)),
  );
  if (!file || file.path === "-") return undefined;
  const path = shellWord(file.path);
  return `Next: edit the text and review it again${report.backend === "offline" ? "" : " (fix does both)"}, or decline a thread with\n      spec-review resolve ${path} <id> --wontfix "reason"`;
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
    const verdict = `No document ${notReviewed.length > 0 ? "is left to review" : "has changed, or is in this shard"}. Passed.`;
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
