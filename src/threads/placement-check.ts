import type { ListItem, Nodes } from "mdast";
import type { Block } from "../document/blocks.js";
import type { Body } from "../document/body.js";
import { isBlank, LINE_END } from "../document/lines.js";
import { childrenOf, spanOf } from "../document/nodes.js";
import { parseFragment } from "../document/parse.js";
import type { Slot } from "./placement.js";

const PROBE = "> spec-review probe";
const SELF_CONTAINED = new Set(["paragraph", "heading", "table", "thematicBreak"]);
const CONTAINERS = new Set(["root", "list", "listItem", "blockquote", "footnoteDefinition"]);
/** Enough to tell what the next block is: a table or an underlined heading takes two lines. */
const LINES_BELOW = 3;

function widthOf(text: string): number {
  let column = 0;
  for (const character of text) column += character === "\t" ? 4 - (column % 4) : 1;
  return column;
}

/** An item's line up to where its content begins, by CommonMark's rule for list items. */
function itemOpening(body: Body, item: ListItem): string {
  const { start } = spanOf(item);
  const lineStart = body.lines.start(body.lines.numberAt(start));
  const [, marker = "", spaces = "", content] =
    /^([ \t]*(?:[-+*]|\d+[.)]))([ \t]*)([^\r\n])?/.exec(body.text.slice(start, start + 200)) ?? [];
  const upToMarker = body.text.slice(lineStart, start) + marker;
  const gap = widthOf(upToMarker + spaces) - widthOf(upToMarker);
  return upToMarker + (content && gap <= 4 ? spaces : " ");
}

export function contentColumn(body: Body, item: ListItem): number {
  return widthOf(itemOpening(body, item));
}

/** One stand-in line for each enclosing item, so that the block parses at its real depth. */
function enclosingItems(body: Body, block: Block, eol: string): string {
  let text = "";
  let line = body.lines.numberAt(block.start);
  for (let { within } = block; within; within = within.list.within) {
    const itemLine = body.lines.numberAt(spanOf(within.item).start);
    if (itemLine < line) text = `${itemOpening(body, within.item)}#${eol}${text}`;
    line = itemLine;
  }
  return text;
}

function shapeOf(node: Nodes, source: string, probes: number[], depth = 0): unknown[] {
  const { start, end } = spanOf(node);
  if (node.type === "blockquote" && source.slice(start, end).trim() === PROBE) {
    probes.push(depth);
    return [];
  }
  if (!CONTAINERS.has(node.type))
    return [node.type, "value" in node ? node.value : source.slice(start, end).trim()];
  const inner = node.type === "listItem" ? depth + 1 : depth;
  return [node.type, childrenOf(node).flatMap((child) => shapeOf(child, source, probes, inner))];
}

/** An unclosed block at the end of a list takes in blank lines, and parsers differ on how many. */
function endsUnclosed(body: Body, node: Nodes): boolean {
  if (node.type === "list" || node.type === "listItem") {
    const last = node.children.at(-1);
    return last !== undefined && endsUnclosed(body, last);
  }
  if (node.type === "html")
    return (
      /^\s*<(?:[!?]|script|pre|style|textarea)/i.test(node.value) &&
      !/>\s*$/.test(node.value.slice(-20))
    );
  if (node.type !== "code" && node.type !== "math") return false;
  const source = body.sourceOf(node);
  const fence = /^(?:`{3,}|~{3,}|\${2,})/.exec(source)?.[0];
  const lastLine = source.split(LINE_END).slice(1).at(-1)?.trim() ?? "";
  return fence !== undefined && !(lastLine.startsWith(fence) && new Set(lastLine).size === 1);
}

/** Parses the block and the next few lines with and without a thread, and compares the trees. */
export function keepsMeaning(body: Body, block: Block, slot: Slot): boolean {
  if (block.node.type === "yaml") return true;
  if (block.depth === 0 && slot.pad === "before" && SELF_CONTAINED.has(block.node.type))
    return true;

  if (endsUnclosed(body, block.node)) return false;

  const { lines } = body;
  const { eol, indent, pad } = slot;
  const above =
    enclosingItems(body, block, eol) +
    body.text.slice(lines.start(lines.numberAt(block.start)), slot.at);
  const first = lines.numberAt(slot.at);
  let filled = first;
  while (filled < lines.count && isBlank(lines.text(filled))) filled++;
  const next = block.siblings[block.index + 1];
  // JSX and expressions parse only when whole.
  const wholeNext = body.mdx && next ? lines.numberAt(next.end) : 0;
  const below = lines.slice(first, wholeNext || filled + LINES_BELOW - 1);
  const thread = `${pad === "none" ? "" : eol}${indent}${PROBE}${eol}${pad === "both" ? eol : ""}`;

  const probes: number[] = [];
  const shape = (source: string): string =>
    JSON.stringify(
      shapeOf(parseFragment(source, { mdx: body.mdx, blocksOnly: true }), source, probes),
    );
  return (
    shape(above + below) === shape(above + thread + below) && probes.join() === String(slot.depth)
  );
}
