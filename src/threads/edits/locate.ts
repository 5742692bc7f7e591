import type { Body } from "../../markdown/body.js";
import { findFrontMatter } from "../../markdown/front-matter.js";
import { LINE_END } from "../../markdown/lines.js";
import { scratchpadsOf } from "../../markdown/scratchpad.js";
import { UserError } from "../../support/errors.js";
import { isRecord } from "../../support/json.js";
import { type Edit, overlaps, type Span } from "../../support/splice.js";
import { escapeRegExp, printable, truncate } from "../../support/text.js";
import { maskedView, secretsOf } from "../anchoring/masking.js";
import type { Document } from "../document.js";
import { readsBack } from "../placement/read-back.js";
import { rewriteBody } from "../rewrite.js";
import { resemblesMarker } from "../syntax/marker.js";
import { widenDeletions } from "./deletions.js";
import { foldPunctuation, respell } from "./punctuation.js";
import { refusal } from "./refusal.js";
import type { Rewrite } from "./stand-in.js";

const MAX_FIND_LENGTH = 4000;

/** Up to two places where the text stands, spacing aside. Never in front matter or a scratchpad. */
export function findAll(body: Body, find: string): Span[] {
  const exact = search(body, find, (text) => text);
  return exact.length > 0 ? exact : search(body, find, foldPunctuation);
}

function search(body: Body, find: string, spell: (text: string) => string): Span[] {
  // A model copies `…` where a credential was hidden from it.
  const view = find.includes("…") ? maskedView(body) : undefined;
  const text = spell(view?.text ?? body.text);
  const from = findFrontMatter(view?.text ?? body.text)?.end ?? 0;
  const words = spell(find).trim().split(/\s+/).map(escapeRegExp);
  const pattern = new RegExp(words.join("\\s+"), "g");
  const spans: Span[] = [];
  pattern.lastIndex = from;
  for (let match = pattern.exec(text); match && spans.length < 2; match = pattern.exec(text)) {
    const [start, end] = [match.index, match.index + match[0].length];
    const span = view?.span(start, end) ?? { start, end };
    if (!scratchpadsOf(body).some((pad) => overlaps(pad, span))) spans.push(span);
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

export function rewriteOf({ text, lines }: Body, edit: Edit): Rewrite {
  const from = lines.start(lines.numberAt(edit.start));
  const to = lines.start(lines.numberAt(edit.end) + 1);
  return {
    before: text.slice(from, to),
    after: text.slice(from, edit.start) + edit.text + text.slice(edit.end, to),
  };
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** BMAD's mark for text that only a person may change. An unclosed one runs to the end. */
const FROZEN = /^[ \t]*<frozen-after-approval\b[\s\S]*?(?:<\/frozen-after-approval>|(?![\s\S]))/gm;

function structuralFault(body: Body, edit: Edit): string | undefined {
  for (const { index, 0: block } of body.text.matchAll(FROZEN))
    if (edit.start < index + block.length && edit.end > index)
      return refusal(
        "that text is frozen, and only a person may change it",
        "decline, and say what they should change",
      );
  const { before, after } = rewriteOf(body, edit);
  const change = (pattern: RegExp): number => count(after, pattern) - count(before, pattern);
  const markers = (text: string): number => text.split(LINE_END).filter(resemblesMarker).length;
  if (markers(after) > markers(before) || change(/sr id=|spec-review-(?:disable|enable)/g) !== 0) {
    return "it writes a thread or a spec-review comment, which only reviewers and people may do";
  }
  if (change(/^#+[-–—\s]*scratch ?pad/gim) > 0) return "it starts a scratchpad";
  if (change(/^[ \t>]*(?:```|~~~|\$\$[ \t]*$)/gm) % 2 !== 0 || change(/<!--/g) !== change(/-->/g)) {
    return "it leaves a code fence, a math block or an HTML comment unclosed";
  }
  return undefined;
}

/** The whole text of a new file, as an edit of its empty body. */
export function fillEdit(body: Body, content: unknown): Edit | string {
  if (typeof content !== "string" || !content.trim())
    return 'a new file needs its text in "replace"';
  const edit = { start: 0, end: body.text.length, text: `${printable(content).trim()}\n` };
  const fault = structuralFault(body, edit);
  return fault ? `the new file is refused: ${fault}` : edit;
}

/** A model's find-and-replace as a span of the body, or why it cannot be made. */
export function locateEdit(body: Body, entry: unknown): Edit | string {
  if (
    !isRecord(entry) ||
    typeof entry.find !== "string" ||
    typeof entry.replace !== "string" ||
    !entry.find.trim()
  ) {
    return 'each edit needs the strings "find" and "replace"';
  }
  if (entry.find.length > MAX_FIND_LENGTH)
    return refusal('"find" is too long', "quote only the text that changes");
  const quoted = JSON.stringify(truncate(entry.find, 80));
  const [span, second] = findAll(body, entry.find);
  if (!span)
    return refusal(
      `${quoted} is not in the body of the document`,
      `copy it exactly, and not from the front matter, a thread or the scratchpad`,
    );
  if (second)
    return refusal(`${quoted} occurs more than once`, `include more of the text around it`);
  const actual = body.text.slice(span.start, span.end);
  const edit = narrow(body, span, ...respell(actual, entry.find, entry.replace));
  if (edit.text === body.text.slice(edit.start, edit.end))
    return `the edit of ${quoted} changes nothing`;
  const isMade = (made: Span): boolean => made.start <= span.start && made.end >= span.end;
  // An insertion keeps its `find`, so it could be made a second time.
  if (edit.start === edit.end && edit.text.trim() && findAll(body, entry.replace).some(isMade))
    return `the edit of ${quoted} has been made already`;
  if (secretsOf(body).some(({ hiddenFrom, end }) => overlaps({ start: hiddenFrom, end }, edit)))
    return refusal(
      `the edit of ${quoted} would change a hidden credential`,
      `edit the words on each side of it, or decline`,
    );
  const fault = structuralFault(body, edit);
  if (fault) return `the edit of ${quoted} is refused: ${fault}`;

  return edit;
}

export function growthOf(edits: readonly Edit[]): number {
  return edits.reduce((sum, { start, end, text }) => sum + text.length - (end - start), 0);
}

const isSame = (a: Edit, b: Edit): boolean =>
  a.start === b.start && a.end === b.end && a.text === b.text;
const collide = (a: Edit, b: Edit): boolean => a.start <= b.end && b.start <= a.end;

export function applyEdits(document: Document, edits: readonly Edit[]): Document {
  return rewriteBody(document, widenDeletions(document.body, edits));
}

export function keepsThreads(document: Document, edits: readonly Edit[]): boolean {
  try {
    return readsBack(applyEdits(document, edits));
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}

/** Both sets of edits, with those that are in both once. Undefined if any overlap. */
export function joinEdits(accepted: readonly Edit[], edits: readonly Edit[]): Edit[] | undefined {
  const all = [...accepted];
  for (const edit of edits.filter((each) => !accepted.some((other) => isSame(each, other)))) {
    if (all.some((other) => collide(edit, other))) return undefined;
    all.push(edit);
  }
  return all;
}
