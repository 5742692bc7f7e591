import type { List, PhrasingContent, RootContent } from "mdast";
import type { FileReport, Report } from "../review/report.js";
import { groupBy } from "../support/collections.js";
import { plural } from "../support/text.js";
import type { ThreadInfo } from "../threads/list.js";
import { heldBackLine, skippedLine } from "./details.js";
import { faultsOf } from "./findings.js";
import {
  code,
  paragraph,
  quoted,
  stringify,
  strong,
  text,
  untrusted,
  warning,
} from "./markdown-nodes.js";
import { countsBySeverity, stateOf, usageLine, verdictOf } from "./summary.js";

export interface MarkdownOptions {
  reviewed: boolean;
  /** Replaces the gate's verdict. */
  headline?: string;
  /** Shown prominently, above everything else. */
  notice?: string;
  /** Which open threads to spell out. By default, all. */
  include?(path: string, thread: ThreadInfo): boolean;
  /** Added below the counts. */
  notes?: readonly string[];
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

function threadNodes(thread: ThreadInfo): RootContent[] {
  const line = thread.targetLine ?? thread.line;
  const details = [line && `line ${line}`, ...stateOf(thread)]
    .filter(Boolean)
    .map((detail) => ` · ${detail}`)
    .join("");
  const replies = thread.replies.map(({ author, text: reply }) => [
    strong(text("↳ "), untrusted(`${author || "reply"}:`)),
    text(" "),
    untrusted(reply),
  ]);
  return [
    paragraph(...labelOf(thread), text(`${details} — `), untrusted(thread.comment)),
    ...(thread.quote ? [quoted(paragraph(text("“"), untrusted(thread.quote), text("”")))] : []),
    ...(replies.length > 0 ? [list(replies)] : []),
  ];
}

/** One chunk a thread, with any headings that come before it. */
function findingChunks(
  { path, threads }: FileReport,
  include: MarkdownOptions["include"],
): string[] {
  const shown = threads.filter(
    (thread) => thread.status === "OPEN" && (include?.(path, thread) ?? true),
  );
  return [...groupBy(shown, ({ section }) => section)].flatMap(([section, group], sectionIndex) =>
    group.map((thread, index) => {
      const headings: RootContent[] = [];
      if (sectionIndex + index === 0)
        headings.push({ type: "heading", depth: 3, children: [code(path)] });
      if (index === 0 && section)
        headings.push({ type: "heading", depth: 4, children: [untrusted(section)] });
      return stringify([...headings, ...threadNodes(thread)]);
    }),
  );
}

export function formatMarkdown(report: Report, options: MarkdownOptions): string {
  const { reviewed, headline, notice, include, notes = [], maxSize = Infinity } = options;
  const faults = faultsOf(report)
    .slice(0, 10)
    .map((fault) => [strong(text("Error:")), text(" "), untrusted(fault)]);
  const facts = [
    `${countsBySeverity(report)} in ${plural(report.files.length, "file")}.`,
    reviewed && heldBackLine(report),
    skippedLine(report),
    ...notes,
  ].filter(Boolean);
  const head = stringify([
    { type: "heading", depth: 2, children: [text("Spec review")] },
    ...(notice ? [warning(notice)] : []),
    paragraph(strong(text(headline ?? verdictOf(report))), text(" "), untrusted(facts.join(" "))),
    ...(faults.length > 0 ? [list(faults)] : []),
  ]);
  const foot = reviewed
    ? [stringify([paragraph(text("Run: "), untrusted(usageLine(report)))])]
    : [];
  const chunks = report.files.flatMap((file) => findingChunks(file, include));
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
