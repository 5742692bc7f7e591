import type { Controller, InputMode, Writing } from "./controller.js";
import type { Field } from "./field.js";
import { HELP } from "./keys.js";
import { GUTTER, type Row, segmentsOf, THREAD_BAR, threadStyle, threadTitle } from "./rows.js";
import type { Segment } from "./styles.js";
import { cellsOf, wrap } from "./wrap.js";

export type Line = Segment[];

const EDITOR_ROWS = 5;
const DECISIONS = {
  approved: "Approved.",
  "changes-requested": "Changes requested. Answers and edits will appear here.",
  void: "The document has changed, so your approval no longer holds.",
};

function pagerLine(row: Row, isCursor: boolean, query: string): Line {
  const number = row.thread ? "" : String(row.number ?? "");
  const bar: Line = row.thread ? [[THREAD_BAR, threadStyle(row.thread)]] : [];
  return [
    [(isCursor ? ">" : " ") + number.padStart(GUTTER - 3), isCursor ? "inverse" : "dim"],
    [row.isChanged ? "+ " : "  ", "string"],
    ...bar,
    ...segmentsOf(row, query),
  ];
}

/** The rows of a text field, and which of them has the caret. */
function fieldLines({ before, after }: Field, width: number): { lines: Line[]; caretRow: number } {
  const text = before + after.replace(/^(?=\n|$)/, " ");
  const caret = cellsOf(text.slice(before.length, before.length + 32))[0] ?? "";
  const lines: Line[] = [];
  let [offset, caretRow] = [0, 0];
  for (const paragraph of text.split("\n")) {
    for (const { start, end } of wrap(paragraph, width)) {
      const [row, at] = [paragraph.slice(start, end), before.length - offset - start];
      const hasCaret = at >= 0 && at < row.length;
      if (hasCaret) caretRow = lines.length;
      lines.push(
        hasCaret
          ? [
              [row.slice(0, at), "plain"],
              [caret, "inverse"],
              [row.slice(at + caret.length), "plain"],
            ]
          : [[row, "plain"]],
      );
    }
    offset += paragraph.length + 1;
  }
  return { lines, caretRow };
}

function editorLines({ title, severity, field }: Writing, columns: number): Line[] {
  const { lines, caretRow } = fieldLines(field, columns - 1);
  const first = Math.max(caretRow - EDITOR_ROWS + 1, 0);
  const heading: Line = [
    ...(severity ? [[`${severity} `, severity] as Segment] : []),
    [title, "bold"],
  ];
  return [[["─".repeat(columns), "dim"]], heading, ...lines.slice(first, first + EDITOR_ROWS)];
}

function listLines(
  controller: Controller,
  { field, index }: InputMode & { type: "list" },
  height: number,
): Line[] {
  const threads = controller.listed(field.text);
  const first = Math.max(index - height + 1, 0);
  if (threads.length === 0) return [[["No thread matches.", "dim"]]];
  return threads.slice(first, first + height).map((thread, row) => [
    [
      `${first + row === index ? ">" : " "}${String(thread.line).padStart(GUTTER - 3)}`,
      first + row === index ? "inverse" : "dim",
    ],
    [`  ${thread.name && `${thread.name} · `}${threadTitle(thread)}  `, threadStyle(thread)],
    [thread.comment, "plain"],
  ]);
}

function promptLine({ mode, message, view }: Controller, columns: number): Line {
  const notice = message ?? view.problem;
  if (notice) return [[notice, "MEDIUM"]];
  if (mode.type === "write")
    return [
      [
        `Ctrl-S send · Enter new line · Esc put aside${mode.severity ? " · Tab severity" : ""}`,
        "dim",
      ],
    ];
  if ("field" in mode)
    return [
      [mode.type === "list" ? "Filter: " : mode.type, "bold"],
      ...(fieldLines(mode.field, columns - 9).lines.at(-1) ?? []),
    ];
  if (mode.type === "help") return [["Any key goes back.", "dim"]];
  return view.decision
    ? [[DECISIONS[view.decision], "bold"]]
    : [["c comment · r resolve · ]t next thread · A approve · ? help · q quit", "dim"]];
}

function statusLine({ pager, view }: Controller, columns: number): Line {
  const { open, pending, unread } = view.counts;
  const percent = Math.round(((pager.cursor + 1) / pager.rows.length) * 100);
  const text = ` ${open} open · ${pending} pending · ${unread} unread · ${percent}% · ${view.path}`;
  return [[text.padEnd(columns), "inverse"]];
}

/** The whole screen, as exactly `height` lines. */
export function frameOf(controller: Controller, columns: number, height: number): Line[] {
  const { mode, pager, query } = controller;
  const footer = [
    ...(mode.type === "write" ? editorLines(mode, columns) : []),
    statusLine(controller, columns),
    promptLine(controller, columns),
  ];
  const room = Math.max(height - footer.length, 1);
  pager.resize(room);
  let main = pager.rows
    .slice(pager.top, pager.top + room)
    .map((row, index) => pagerLine(row, pager.top + index === pager.cursor, query));
  if (mode.type === "help")
    main = HELP.map(([keys, meaning]) => [
      [` ${keys.padEnd(15)}`, "bold"],
      [meaning, "plain"],
    ]);
  if (mode.type === "list") main = listLines(controller, mode, room);
  return [...Array.from({ length: room }, (_, index) => main[index] ?? []), ...footer].slice(
    -height,
  );
}
