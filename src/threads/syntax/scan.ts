import type { Blockquote, Nodes } from "mdast";
import type { Lines } from "../../markdown/lines.js";
import { childrenOf, spanOf } from "../../markdown/nodes.js";
import { parse } from "../../markdown/parse.js";
import { countWhile } from "../../support/collections.js";

import { isMarkerLine, quotePrefix, resemblesMarker } from "./marker.js";

/** The lines of one thread in a file, and what stands around it. */
export interface Extent {
  first: number;
  last: number;
  quote: Blockquote;
  /** From the root down to the blockquote's parent. */
  ancestors: Nodes[];
}

const LITERAL_BLOCKS = new Set(["code", "html", "math", "yaml", "mdxjsEsm", "mdxFlowExpression"]);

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

/**
 * Markdown folds a line with no `>` into the quote above it. That is a wrapped sentence when the
 * line above was left hanging; otherwise it is the author's text, which must not leave with us.
 */
function continuesSentence(above: string, line: string): boolean {
  if (/(?:-->|\/\})\s*$/.test(above.slice(-20))) return false;
  return !/[.!?。！？]["'”’)`*_]*$/.test(above.trimEnd().slice(-20)) || /^\s*\p{Ll}/u.test(line);
}

function lastLineOf(first: number, limit: number, lines: Lines): number {
  let last = first;
  while (last < limit) {
    const next = lines.text(last + 1);
    const isAlert = /^[ \t>]*\[![A-Z]+\]/.test(next);
    if (isAlert || (!quotePrefix(next) && !continuesSentence(lines.text(last), next))) break;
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
    if (content.includes("|") && resemblesMarker(content)) candidates.push(line);
  }
  if (candidates.length === 0) return { extents, nearMarkers };

  const tree = parse(text, { mdx, blocksOnly: true });
  const live = candidates
    .map((line) => ({
      line,
      path: pathTo(tree, lines.start(line) + lines.text(line).indexOf("[")),
    }))
    .filter(({ path }) => !path.some((node) => LITERAL_BLOCKS.has(node.type)));
  live.forEach(({ line, path }, index) => {
    const quoteIndex = path.findLastIndex((node) => node.type === "blockquote");
    const quote = path[quoteIndex];
    if (quote?.type !== "blockquote" || !isMarkerLine(lines.text(line))) {
      nearMarkers.push(line);
      return;
    }
    const limit = Math.min(
      lines.lastFilledBefore(spanOf(quote).end),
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
