import type { List, PhrasingContent, RootContent } from "mdast";
import { blocks } from "../review/gate.js";
import type { FileReport, Report } from "../review/report.js";
import { groupBy } from "../support/collections.js";
import { plural } from "../support/text.js";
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

function threadNodes(thread: ThreadInfo, place?: PhrasingContent): RootContent[] {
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
      return stringify([...headings, ...threadNodes(thread)]);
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
      return stringify([...(index === 0 ? [heading] : []), ...threadNodes(thread, place)]);
    }),
  );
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
