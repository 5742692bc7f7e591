import { perBody } from "../../markdown/body.js";
import { editDiffs, optionLabels } from "../../report/offers.js";
import { stateOf } from "../../report/summary.js";
import { groupBy } from "../../support/collections.js";
import { oneLine } from "../../support/text.js";
import { type Document, LineMap } from "../../threads/document.js";
import type { Rewording } from "../changes.js";
import type { View, ViewThread } from "../view.js";
import { type Segment, type Style, styleMap } from "./styles.js";
import { wrap, wrapText } from "./wrap.js";

/** One row of the pager. */
export interface Row {
  /** The line of the author's text that it shows, or that its thread stands under. */
  line: number;
  /** The line of the file, on the first row of a line or of a thread. */
  number?: number;
  thread?: ViewThread;
  isChanged: boolean;
  /** It shows words of the last round, which are no longer the author's text. */
  isNote?: boolean;
  /** The whole line or message, and the part of it that is on this row. */
  whole: string;
  start: number;
  end: number;
  styleAt(index: number): Style;
}

/** The cursor, the line number and the change mark. */
export const GUTTER = 8;
export const THREAD_BAR = "┃ ";

const stylesOf = perBody(styleMap);

export function threadTitle(thread: ViewThread): string {
  return [
    thread.severity,
    thread.reviewer,
    ...(thread.status === "OPEN" ? ["open"] : []),
    ...stateOf(thread),
    thread.unread && "unread",
  ]
    .filter(Boolean)
    .join(" · ");
}

export function threadStyle({ status, severity }: ViewThread): Style {
  return status === "OPEN" ? severity : "dim";
}

function offerLines({ status, edits, options }: ViewThread): string[] {
  const lines = [
    ...editDiffs("", { edits }).flatMap(({ elsewhere, lines }) => [
      `Suggested edit${elsewhere ? ` in ${elsewhere}` : ""} (a accepts):`,
      ...lines,
    ]),
    ...optionLabels({ options }).map((label, index) => `${index + 1}. ${label}`),
  ];
  return status === "OPEN" ? lines : [];
}

function threadRows(thread: ViewThread, width: number): Row[] {
  const text = thread.status === "OPEN" ? "plain" : "dim";
  const parts: [string, (index: number) => Style][] = [
    [threadTitle(thread), () => threadStyle(thread)],
    ...(thread.quote ? wrapText(`“${thread.quote}”`, width).slice(0, 1) : []).map(
      (quote): [string, () => Style] => [quote, () => "dim"],
    ),
    [thread.comment, () => text],
    ...offerLines(thread).map((line): [string, () => Style] => [line, () => "bold"]),
    ...thread.replies.map(({ author, text: reply }): [string, (index: number) => Style] => [
      `${author || "someone"}: ${reply}`,
      (index) => (index < author.length ? "bold" : text),
    ]),
  ];
  const rows = parts.flatMap(([whole, styleAt]) =>
    wrap(whole, width).map(
      (span): Row => ({
        ...span,
        line: thread.afterLine,
        thread,
        isChanged: false,
        whole,
        styleAt,
      }),
    ),
  );
  return rows.map((row, index) =>
    index === 0 ? { ...row, number: thread.line ?? undefined } : row,
  );
}

/** In the notation of `git diff --word-diff`, which needs no colour. */
function rewordingRows({ pieces }: Rewording, line: number, width: number): Row[] {
  const marked = pieces.map(
    ({ kind, text }) => ({ same: text, deleted: `[-${text}-]`, added: `{+${text}+}` })[kind],
  );
  const whole = oneLine(marked.join(""));
  return wrap(whole, width).map(
    (span): Row => ({ ...span, line, isChanged: false, isNote: true, whole, styleAt: () => "dim" }),
  );
}

export function layOut(document: Document, view: View, columns: number): Row[] {
  const { body } = document;
  const width = Math.max(columns - GUTTER, 8);
  const styleAtOffset = stylesOf(body);
  const fileLines = new LineMap(document);
  const threads = groupBy(view.threads, ({ afterLine }) => afterLine);
  const rewordings = groupBy(view.rewordings, ({ line }) => Math.min(line, body.lines.count));
  const changed = new Uint8Array(body.lines.count + 2);
  for (const { line, lastLine } of view.changed) changed.fill(1, line, lastLine + 1);

  const rows: Row[] = [];
  for (let line = 0; line <= Math.max(body.lines.count, 1); line++) {
    for (const rewording of rewordings.get(line) ?? [])
      rows.push(...rewordingRows(rewording, line, width));
    const whole = body.lines.text(line);
    const styleAt = (index: number): Style => styleAtOffset(body.lines.start(line) + index);
    for (const { start, end } of line > 0 ? wrap(whole, width) : []) {
      rows.push({
        line,
        number: start === 0 ? fileLines.toFile(line) : undefined,
        isChanged: changed[line] === 1,
        whole,
        start,
        end,
        styleAt,
      });
    }
    for (const thread of threads.get(line) ?? [])
      rows.push(...threadRows(thread, width - THREAD_BAR.length));
  }
  return rows;
}

/** Where the search text begins on this row. Lower case matches either case. */
export function matchesIn({ whole, start, end }: Row, query: string): number[] {
  const from = Math.max(start - query.length + 1, 0);
  const around = whole.slice(from, end + query.length - 1);
  const text = query === query.toLowerCase() ? around.toLowerCase() : around;
  const found: number[] = [];
  for (
    let index = query ? text.indexOf(query) : -1;
    index >= 0;
    index = text.indexOf(query, index + 1)
  )
    found.push(from + index);
  return found;
}

export function segmentsOf(row: Row, query: string): Segment[] {
  const matches = matchesIn(row, query);
  const segments: Segment[] = [];
  for (let index = row.start; index < row.end; index++) {
    const style = matches.some((start) => index >= start && index < start + query.length)
      ? "match"
      : row.styleAt(index);
    const last = segments.at(-1);
    if (last?.[1] === style) last[0] += row.whole.charAt(index);
    else segments.push([row.whole.charAt(index), style]);
  }
  return segments;
}
