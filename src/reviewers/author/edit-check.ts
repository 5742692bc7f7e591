import type { Body } from "../../markdown/body.js";
import { findFrontMatter } from "../../markdown/front-matter.js";
import { LINE_END } from "../../markdown/lines.js";
import { isRecord } from "../../support/json.js";
import type { Edit, Span } from "../../support/splice.js";
import { escapeRegExp, printable, truncate } from "../../support/text.js";
import type { Located } from "../../threads/list.js";
import { offsetOf } from "../../threads/list.js";
import { wordsKey } from "../../threads/similarity.js";
import { resemblesMarker } from "../../threads/syntax/marker.js";

const MAX_FIND_LENGTH = 4000;
const BASE_ALLOWANCE = 500;
const MAX_ALLOWANCE = 2000;

export interface CheckedEdit extends Edit {
  /** Set for an edit outside the thread's section: where it is, and why. */
  elsewhere?: string;
}

function findAll(body: Body, find: string): Span[] {
  const from = findFrontMatter(body.text)?.end ?? 0;
  const words = find.trim().split(/\s+/).map(escapeRegExp);
  const pattern = new RegExp(words.join("\\s+"), "g");
  const spans: Span[] = [];
  pattern.lastIndex = from;
  for (
    let match = pattern.exec(body.text);
    match && spans.length < 2;
    match = pattern.exec(body.text)
  ) {
    spans.push({ start: match.index, end: match.index + match[0].length });
    pattern.lastIndex = match.index + 1;
  }
  return spans;
}

/** Drops the words that the edit only repeats, so that the author's own wrapping stays. */
function narrow(body: Body, span: Span, find: string, replace: string): Edit {
  const tokens = (text: string): string[] => text.match(/\s+|\S+/g) ?? [];
  // `find` is matched without its outer spaces, so the same spaces are dropped from `replace`.
  const [lead = "", trail = ""] = [/^\s*/.exec(find)?.[0], find.slice(find.trimEnd().length)];
  const inner = replace.slice(replace.startsWith(lead) ? lead.length : 0);
  const fresh = tokens(trail && inner.endsWith(trail) ? inner.slice(0, -trail.length) : inner);
  const found = tokens(find.trim());
  const actual = tokens(body.text.slice(span.start, span.end));
  const most = Math.min(found.length, fresh.length);
  let head = 0;
  while (head < most && found[head] === fresh[head]) head++;
  let tail = 0;
  while (tail < most - head && found.at(-1 - tail) === fresh.at(-1 - tail)) tail++;
  const eol = body.lines.endOf(body.lines.numberAt(span.start));
  return {
    start: span.start + actual.slice(0, head).join("").length,
    end: span.end - actual.slice(actual.length - tail).join("").length,
    text: printable(fresh.slice(head, fresh.length - tail).join("")).replaceAll("\n", eol),
  };
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** BMAD's mark for text that only a person may change. An unclosed one runs to the end. */
const FROZEN = /^[ \t]*<frozen-after-approval\b[\s\S]*?(?:<\/frozen-after-approval>|(?![\s\S]))/gm;

function structuralFault(body: Body, edit: Edit, { target }: Located): string | undefined {
  for (const { index, 0: block } of body.text.matchAll(FROZEN))
    if (edit.start < index + block.length && edit.end > index)
      return "that text is frozen, and only a person may change it; decline, and say what they should change";
  const { lines } = body;
  const [from, to] = [
    lines.start(lines.numberAt(edit.start)),
    lines.start(lines.numberAt(edit.end) + 1),
  ];
  const before = body.text.slice(from, to);
  const after = body.text.slice(from, edit.start) + edit.text + body.text.slice(edit.end, to);
  const change = (pattern: RegExp): number => count(after, pattern) - count(before, pattern);
  const markers = (text: string): number => text.split(LINE_END).filter(resemblesMarker).length;
  if (markers(after) > markers(before) || change(/sr id=|spec-review-(?:disable|enable)/g) !== 0) {
    return "it writes a thread or a spec-review comment, which only reviewers and people may do";
  }
  if (change(/^[ \t>]*(?:```|~~~|\$\$[ \t]*$)/gm) % 2 !== 0 || change(/<!--/g) !== change(/-->/g)) {
    return "it leaves a code fence, a math block or an HTML comment unclosed";
  }
  const isAboutHeading =
    target !== undefined && body.blockAt(target.start)?.node.type === "heading";
  return change(/^#{1,6} /gm) < (isAboutHeading ? -1 : 0)
    ? "it deletes a heading that its thread is not about"
    : undefined;
}

function checkEdit(body: Body, entry: unknown, located: Located): CheckedEdit | string {
  if (
    !isRecord(entry) ||
    typeof entry.find !== "string" ||
    typeof entry.replace !== "string" ||
    !entry.find.trim()
  ) {
    return 'each edit needs the strings "find" and "replace"';
  }
  if (entry.find.length > MAX_FIND_LENGTH)
    return '"find" is too long; quote only the text that changes';
  const quoted = JSON.stringify(truncate(entry.find, 80));
  const [span, second] = findAll(body, entry.find);
  if (!span)
    return `${quoted} is not in the body of the document; copy it exactly, and not from the front matter or a thread`;
  if (second) return `${quoted} occurs more than once; include more of the text around it`;
  const edit = narrow(body, span, entry.find, entry.replace);
  if (edit.text === body.text.slice(edit.start, edit.end))
    return `the edit of ${quoted} changes nothing`;
  const fault = structuralFault(body, edit, located);
  if (fault) return `the edit of ${quoted} is refused: ${fault}`;

  const home = body.sectionAt(offsetOf(located));
  const other = [edit.start, Math.max(edit.end - 1, edit.start)]
    .map((offset) => body.sectionAt(offset))
    .find((section) => section !== home);
  if (!other) return edit;
  const title = other.title || "the opening";
  const why = typeof entry.why === "string" ? entry.why.trim() : "";
  if (typeof entry.section === "string" && wordsKey(entry.section) === wordsKey(title) && why)
    return { ...edit, elsewhere: `"${title}" (${truncate(why, 120)})` };
  return `${quoted} is outside the thread's section; edit that section, or set "section" to ${JSON.stringify(title)} and give "why"`;
}

export function growthOf(edits: readonly Edit[]): number {
  return edits.reduce((sum, { start, end, text }) => sum + text.length - (end - start), 0);
}

/** One thread's edits as spans of the body, or the first reason why they cannot be made. */
export function checkEdits(
  body: Body,
  entries: readonly unknown[],
  located: Located,
): CheckedEdit[] | string {
  if (entries.length === 0 || entries.length > 20) return "a fix needs between 1 and 20 edits";
  const edits: CheckedEdit[] = [];
  for (const entry of entries) {
    const edit = checkEdit(body, entry, located);
    if (typeof edit === "string") return edit;
    edits.push(edit);
  }
  // A longer comment asks for more, and a thread about a long block may want all of it gone.
  const mayAdd = Math.min(BASE_ALLOWANCE + 2 * located.thread.comment.length, MAX_ALLOWANCE);
  const block = located.target && body.blockAt(located.target.start);
  const mayDelete = Math.min(
    (block ? block.end - block.start : 0) + Math.min(BASE_ALLOWANCE, body.text.length / 4),
    MAX_ALLOWANCE,
  );
  const growth = growthOf(edits);
  const removed = edits.reduce((sum, { start, end }) => sum + end - start, 0);
  if (growth > mayAdd)
    return `it adds ${growth} characters, and this thread calls for at most ${mayAdd}`;
  if (-growth > mayDelete || removed > mayDelete + mayAdd)
    return `it deletes or rewrites ${removed} characters, far more than this thread calls for`;
  return edits;
}
