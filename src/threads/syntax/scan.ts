import type { Nodes } from "mdast";
import type { Lines } from "../../markdown/lines.js";
import { childrenOf, spanOf } from "../../markdown/nodes.js";
import { parse } from "../../markdown/parse.js";
import { countWhile } from "../../support/collections.js";
import { toSeverity } from "../thread.js";
import { findHidden } from "./hidden.js";
import { isMarkerLine, quotePrefix, readMarker, resemblesMarker } from "./marker.js";

/** The lines of one thread in a file, and what stands around it. */
export interface Extent {
  first: number;
  last: number;
  /** Its blockquote, or the paragraph or indented code that an edit has turned it into. */
  quote: Nodes;
  /** From the root down to that block's parent. */
  ancestors: Nodes[];
}

const LITERAL_BLOCKS = new Set(["html", "math", "yaml", "mdxjsEsm", "mdxFlowExpression"]);
const MAX_WRAPPED_LINES = 60;

export function isEmptyQuoteLine(line: string): boolean {
  return /^[ \t>]*$/.test(line);
}

function pathTo(root: Nodes, offset: number): Nodes[] {
  const path = [root];
  for (let node = root; node.type !== "paragraph"; ) {
    const children = childrenOf(node);
    const child = children[countWhile(children, (each) => spanOf(each).end <= offset)];
    if (!child || spanOf(child).start > offset) break;
    path.push(child);
    node = child;
  }
  return path;
}

/** The line on which the hidden comment of the thread at `first` ends, if it has one. */
function hiddenCommentEnd(first: number, lines: Lines): number | undefined {
  let text = "";
  for (let line = first; line <= Math.min(lines.count, first + MAX_WRAPPED_LINES); line++) {
    const content = lines.text(line);
    if (line > first && (isEmptyQuoteLine(content) || resemblesMarker(content))) break;
    text += ` ${content.slice(quotePrefix(content).length).trim()}`;
    if (/-->|\/\}/.test(content) && findHidden(text)) return line;
  }
  return undefined;
}

/** A mistyped marker starts a thread if it has our hidden comment, or lacks just one of its parts. */
function startsThread(line: number, lines: Lines): boolean {
  if (isMarkerLine(lines.text(line))) return true;
  const marker = readMarker(lines.text(line));
  // "[LOW | MEDIUM | HIGH]" is a choice in a template.
  if (!marker || toSeverity(marker.reviewer)) return false;
  const { margin, text, severity, status, isBracketed } = marker;
  if ((isBracketed || severity || status) && hiddenCommentEnd(line, lines)) return true;
  const parts = [margin.includes(">"), /^(?:\*\*|__)/.test(text), severity, status, isBracketed];
  return isEmptyQuoteLine(margin) && parts.filter(Boolean).length >= parts.length - 1;
}

/** Which lines of a code block may start a thread. Un-nesting a list leaves its threads as indented code. */
function threadsInCode(code: Nodes, lines: Lines): (line: number) => boolean {
  const { start, end } = spanOf(code);
  const first = lines.numberAt(start);
  const source = lines.slice(first, lines.lastFilledBefore(end));
  if (/^[ \t>*+\d.)-]*(?:```|~~~)/m.test(source.slice(start - lines.start(first))))
    return () => false;
  const above = lines.text(lines.lastFilledBefore(lines.start(first)));
  const isExample =
    first === 1 ||
    /(?:[:：][*_]*|```|~~~)$|\b(?:example|like this)\b/i.test(above.trimEnd()) ||
    !startsThread(first, lines);
  return (line) => !isExample || hiddenCommentEnd(line, lines) !== undefined;
}

/**
 * Markdown folds a line with no `>` into the quote above it, but it may well be the author's, and
 * must not leave with us. It is ours only in mid-sentence with more of the quote below it.
 */
function isWrappedInside(line: number, lines: Lines): boolean {
  return (
    !/(?:-->|\/\}|[.!?。！？]["'”’)`*_]*)$/.test(
      lines
        .text(line - 1)
        .trimEnd()
        .slice(-20),
    ) &&
    /^\s*\p{Ll}+(?![\p{L}\p{N}])/u.test(lines.text(line)) &&
    line < lines.count &&
    quotePrefix(lines.text(line + 1)) !== ""
  );
}

function lastLineOf(first: number, limit: number, lines: Lines): number {
  let last = Math.min(hiddenCommentEnd(first, lines) ?? first, limit);
  while (last < limit) {
    const next = lines.text(last + 1);
    const isAlert = /^[ \t>]*\[![A-Z]+\]/.test(next);
    if (isAlert || (!quotePrefix(next) && !isWrappedInside(last + 1, lines))) break;
    last++;
  }
  return last;
}

export function scanThreads(
  text: string,
  lines: Lines,
  mdx: boolean,
): { extents: Extent[]; nearMarkers: number[] } {
  const extents: Extent[] = [];
  const nearMarkers: number[] = [];
  const candidates: number[] = [];
  for (let line = 1; line <= lines.count; line++) {
    const content = lines.slice(line);
    if (content.includes("|") && (resemblesMarker(content) || startsThread(line, lines)))
      candidates.push(line);
  }
  if (candidates.length === 0) return { extents, nearMarkers };

  const tree = parse(text, { mdx, blocksOnly: true });
  const inCode = new Map<Nodes, (line: number) => boolean>();
  const live = candidates
    .map((line) => ({
      line,
      path: pathTo(tree, lines.start(line) + lines.text(line).indexOf("|")),
    }))
    .filter(({ line, path }) => {
      const leaf = path.at(-1) as Nodes;
      if (leaf.type !== "code") return !path.some((node) => LITERAL_BLOCKS.has(node.type));
      if (!inCode.has(leaf)) inCode.set(leaf, threadsInCode(leaf, lines));
      return inCode.get(leaf)?.(line);
    });
  live.forEach(({ line, path }, index) => {
    if (!startsThread(line, lines)) {
      nearMarkers.push(line);
      return;
    }
    const quoteIndex = path.findLastIndex((node) => node.type === "blockquote");
    const quote = path.at(quoteIndex) as Nodes;
    const limit = Math.min(
      quoteIndex < 0 ? lines.count : lines.lastFilledBefore(spanOf(quote).end),
      (live[index + 1]?.line ?? Infinity) - 1,
    );
    extents.push({
      first: line,
      last: lastLineOf(line, limit, lines),
      quote,
      ancestors: path.slice(0, quoteIndex),
    });
  });
  return { extents, nearMarkers };
}
