import type { List, PhrasingContent, RootContent } from "mdast";
import { blocks } from "../review/gate.js";
import type { FileReport, Report } from "../review/report.js";
import { groupBy } from "../support/collections.js";
import { plural, truncate } from "../support/text.js";
import type { LogEntry } from "../threads/decisions/log.js";
import type { ThreadInfo } from "../threads/list.js";
import { rank } from "../threads/thread.js";
import { heldBackLine } from "./details.js";
import { faultsOf } from "./findings.js";
import {
  code,
  link,
  paragraph,
  quoted,
  stringify,
  strong,
  text,
  untrusted,
  warning,
} from "./markdown-nodes.js";
import { leftOutLine, skippedNames } from "./not-reviewed.js";
import { editDiffs, type Offered, optionLabels } from "./offers.js";
import { countsBySeverity, stateOf, usageLine, verdictOf } from "./summary.js";

/** Makes the report one for a pull request's author: what blocks comes first, and each finding is a link. */
export interface Guide {
  linkTo(path: string, thread: ThreadInfo): string;
  /** How to decline a finding, and run again. */
  advice: PhrasingContent[];
}

export interface MarkdownOptions {
  guide?: Guide;
  reviewed: boolean;
  /** Replaces the gate's verdict. */
  headline?: string;
  /** Shown prominently, above everything else. */
  notice?: string;
  /** What the run had to do without. */
  setbacks?: Iterable<string>;
  /** What a pull request adds to the logs of decisions. */
  decisions?: readonly LogEntry[];
  /** In bytes. Findings are left out from the end until the report fits. */
  maxSize?: number;
}

function list(items: PhrasingContent[][]): List {
  return {
    type: "list",
    spread: false,
    children: items.map((item) => ({ type: "listItem", children: [paragraph(...item)] })),
  };
}

export function labelOf(
  thread: Pick<ThreadInfo, "severity" | "reviewer" | "id" | "rule">,
): PhrasingContent[] {
  return [
    strong(text(thread.severity)),
    text(" · "),
    untrusted(thread.reviewer),
    text(thread.rule ? ` · ${thread.rule} · ` : " · "),
    code(thread.id),
  ];
}

export function offerNodes(home: string, offered: Offered): RootContent[] {
  const edits = editDiffs(home, offered).flatMap(({ elsewhere, lines }): RootContent[] => [
    paragraph(
      text("Suggested edit"),
      ...(elsewhere ? [text(" in "), code(elsewhere)] : []),
      text(":"),
    ),
    { type: "code", lang: "diff", value: lines.join("\n") },
  ]);
  // An option that opened its item could start a heading or a list, so the number is our own text.
  const options = optionLabels(offered).map((label, index) => [
    strong(text(`Option ${index + 1}:`)),
    text(" "),
    untrusted(label),
  ]);
  return [...edits, ...(options.length > 0 ? [list(options)] : [])];
}

function threadNodes(path: string, thread: ThreadInfo, place?: PhrasingContent): RootContent[] {
  const line = thread.targetLine ?? thread.line;
  const details = [!place && line && `line ${line}`, ...stateOf(thread)]
    .filter(Boolean)
    .map((detail) => ` · ${detail}`)
    .join("");
  const replies = thread.replies.map(({ author, text: reply }) => [
    strong(text("↳ "), untrusted(`${author || "reply"}:`)),
    text(" "),
    untrusted(reply),
  ]);
  return [
    paragraph(
      ...(place ? [place, text(" · ")] : []),
      ...labelOf(thread),
      text(`${details} — `),
      untrusted(thread.comment),
    ),
    ...(thread.quote ? [quoted(paragraph(text("“"), untrusted(thread.quote), text("”")))] : []),
    ...offerNodes(path, thread),
    ...(replies.length > 0 ? [list(replies)] : []),
  ];
}

/** One chunk a thread, with any headings that come before it. */
function findingChunks({ path, threads }: FileReport): string[] {
  const shown = threads.filter(({ status }) => status === "OPEN");
  return [...groupBy(shown, ({ section }) => section)].flatMap(([section, group], sectionIndex) =>
    group.map((thread, index) => {
      const headings: RootContent[] = [];
      if (sectionIndex + index === 0)
        headings.push({ type: "heading", depth: 3, children: [code(path)] });
      if (index === 0 && section)
        headings.push({ type: "heading", depth: 4, children: [untrusted(section)] });
      return stringify([...headings, ...threadNodes(path, thread)]);
    }),
  );
}

function guidedChunks({ files, failOn }: Report, { linkTo }: Guide): string[] {
  const open = files
    .flatMap(({ path, threads }) => threads.map((thread) => ({ path, thread })))
    .filter(({ thread }) => thread.status === "OPEN")
    .sort((a, b) => rank(a.thread.severity) - rank(b.thread.severity));
  const groups = groupBy(open, ({ thread }) =>
    blocks(thread, failOn) ? "Blocking" : "Not blocking",
  );
  return [...groups].flatMap(([title, group]) =>
    group.map(({ path, thread }, index) => {
      const line = thread.targetLine ?? thread.line;
      const heading: RootContent = { type: "heading", depth: 3, children: [text(title)] };
      const place = link(linkTo(path, thread), code(line ? `${path}:${line}` : path));
      return stringify([...(index === 0 ? [heading] : []), ...threadNodes(path, thread, place)]);
    }),
  );
}

const MAX_DECISIONS = 20;

/** Won't-fixes come first, gravest first: they are what opens the gate. */
function decisionNodes(decisions: readonly LogEntry[]): RootContent[] {
  if (decisions.length === 0) return [];
  const items = decisions
    .toSorted(
      (a, b) =>
        Number(a.kind === "decided") - Number(b.kind === "decided") ||
        rank(a.severity) - rank(b.severity),
    )
    .slice(0, MAX_DECISIONS)
    .map(({ kind, severity, file, comment, author, text: words }) => [
      strong(text(severity)),
      text(" · "),
      code(truncate(file, 150)),
      text(" — "),
      untrusted(truncate(comment, 200)),
      text(" "),
      strong(text(kind === "wontFix" ? "Won't fix:" : "Decided:")),
      text(" "),
      untrusted(`${truncate(words, 200)}${author ? ` (${truncate(author, 40)})` : ""}`),
    ]);
  const left = decisions.length - items.length;
  return [
    { type: "heading", depth: 3, children: [text("Decisions that this pull request records")] },
    list([...items, ...(left > 0 ? [[text(`and ${left} more, in the diff`)]] : [])]),
  ];
}

export function formatMarkdown(report: Report, options: MarkdownOptions): string {
  const { reviewed, headline, notice, guide, setbacks = [], maxSize = Infinity } = options;
  const labelled = (label: string, lines: string[]): PhrasingContent[][] =>
    lines.slice(0, 10).map((line) => [strong(text(label)), text(" "), untrusted(line)]);
  const faults = [...labelled("Error:", faultsOf(report)), ...labelled("Warning:", [...setbacks])];
  const facts = [
    `${countsBySeverity(report)} in ${plural(report.files.length, "file")}.`,
    // A pull request's author can do nothing with this; the JSON report has it.
    reviewed && !guide && heldBackLine(report),
    skippedNames(report.skipped),
    leftOutLine(report),
  ].filter(Boolean);
  const head = stringify([
    { type: "heading", depth: 2, children: [text("Spec review")] },
    ...(notice ? [warning(notice)] : []),
    paragraph(strong(text(headline ?? verdictOf(report))), text(" "), untrusted(facts.join(" "))),
    ...(faults.length > 0 ? [list(faults)] : []),
    ...decisionNodes(options.decisions ?? []),
  ]);
  const chunks = guide ? guidedChunks(report, guide) : report.files.flatMap(findingChunks);
  const foot = [
    ...(guide && chunks.length > 0
      ? [paragraph(strong(text("What next:")), text(" "), ...guide.advice)]
      : []),
    ...(reviewed ? [paragraph(text("Run: "), untrusted(usageLine(report)))] : []),
  ].map((node) => stringify([node]));
  let room = maxSize - Buffer.byteLength(head + foot.join("")) - 100;
  const fitting = chunks.filter((chunk) => {
    room -= Buffer.byteLength(chunk) + 1;
    return room >= 0;
  });
  const left = chunks.length - fitting.length;
  return [
    head,
    ...fitting,
    ...(left > 0
      ? [`${plural(left, "more finding")} did not fit here; the JSON report has them all.\n`]
      : []),
    ...foot,
  ].join("\n");
}
