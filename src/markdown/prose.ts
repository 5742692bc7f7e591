import type { Nodes } from "mdast";
import { type Edit, type Span, splice } from "../support/splice.js";
import { oneLine, truncate } from "../support/text.js";
import { type Body, perBody } from "./body.js";
import { spanOf, walk } from "./nodes.js";

/** A paragraph, heading or table cell. Its three texts have the same offsets as the source. */
export interface Passage extends Span {
  node: Nodes;
  source: string;
  /** With code, HTML, struck-out text and link addresses blanked: the author's own words. */
  words: string;
  isQuoted: boolean;
}

const NOT_WORDS = new Set([
  "image",
  "imageReference",
  "inlineCode",
  "inlineMath",
  "html",
  "delete",
  "mdxTextExpression",
]);
/** Stands in for blanked text: neither a letter nor a space. */
const BLANK = "\u00b7";

function toPassage(body: Body, node: Nodes, isQuoted: boolean): Passage {
  const { start, end } = spanOf(node);
  const blanks: Edit[] = [];
  const blank = (from: number, to: number): unknown =>
    blanks.push({ start: from - start, end: to - start, text: BLANK.repeat(to - from) });
  walk(node, (inner) => {
    const span = spanOf(inner);
    if (NOT_WORDS.has(inner.type)) blank(span.start, span.end);
    else if (inner.type === "link") blank(spanOf(inner.children.at(-1) ?? inner).end, span.end);
    return !NOT_WORDS.has(inner.type);
  });
  const source = body.text.slice(start, end);
  const words = splice(source, blanks).replace(/\bhttps?:\/\/\S+/g, (url) =>
    BLANK.repeat(url.length),
  );
  return { node, start, end, source, words, isQuoted };
}

export const passagesOf = perBody((body): Passage[] => {
  const passages: Passage[] = [];
  let quotedUntil = 0;
  walk(body.tree, (node) => {
    const { start, end } = spanOf(node);
    // An alert is the author's own voice; any other blockquote may be someone else's.
    if (node.type === "blockquote" && !/^>\s*(?:\[!|\*\*)/.test(body.text.slice(start, start + 8)))
      quotedUntil = Math.max(quotedUntil, end);
    const isPassage =
      node.type === "paragraph" || node.type === "heading" || node.type === "tableCell";
    if (isPassage) passages.push(toPassage(body, node, start < quotedUntil));
    return !isPassage;
  });
  return passages;
});

export function matchSpan(base: number, match: RegExpExecArray): Span {
  return { start: base + match.index, end: base + match.index + match[0].length };
}

/** Up to 300 characters of the span's line, on either side of it. */
export function lineAround({ text }: Body, { start, end }: Span): [before: string, after: string] {
  return [
    text
      .slice(Math.max(start - 300, 0), start)
      .split(/[\r\n]/)
      .at(-1) ?? "",
    text.slice(end, end + 300).split(/[\r\n]/)[0] ?? "",
  ];
}

/** The span is part of a longer quotation, and so belongs to some other text. */
export function isInQuotation(body: Body, at: Span): boolean {
  const [before, after] = lineAround(body, at);
  const isOpen = before.split('"').length % 2 === 0 || /“[^”]*$/.test(before);
  return isOpen && /["”]/.test(after) && !(/["“]$/.test(before) && /^[.,]?["”]/.test(after));
}

/** The span with some of its line around it, so that the quote tells this place from others. */
export function withContext(body: Body, { start, end }: Span): Span {
  const before = /[^\r\n]*$/.exec(body.text.slice(Math.max(start - 40, 0), start))?.[0] ?? "";
  const after = /^[^\r\n]*/.exec(body.text.slice(end, end + 40))?.[0] ?? "";
  const lead = (before.length === 40 ? before.replace(/^\S*/, "") : before).replace(
    /^[\s>#|]*(?:[-+*] |\d+[.)] )?/,
    "",
  );
  const trail = after.length === 40 ? after.replace(/\S*$/, "") : after;
  return { start: start - lead.length, end: end + trail.trimEnd().length };
}

/** Text from the document, as inline code in a message. */
export function code(text: string): string {
  return `\`${truncate(oneLine(text.slice(0, 400).replaceAll("`", "")), 80) || " "}\``;
}

export function sectionName(body: Body, offset: number): string {
  const { title } = body.sectionAt(offset);
  return title ? `"${truncate(title, 50)}"` : "the opening";
}

export function listOf(items: readonly string[], most = 5): string {
  const shown =
    items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : [...items];
  const last = shown.pop() ?? "";
  return shown.length > 0 ? `${shown.join(", ")} and ${last}` : last;
}

/** Where a finding about the whole document goes: its title, or else its first line of text. */
export function openingOf(body: Body): Span {
  const first = body.blocks.leaves.find(
    ({ node }) => node.type === "heading" || node.type === "paragraph",
  );
  const start = first?.start ?? 0;
  return {
    start,
    end: Math.min(first?.end ?? body.text.length, body.lines.start(body.lines.numberAt(start) + 1)),
  };
}
