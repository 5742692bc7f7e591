import type { ListItem, Nodes } from "mdast";
import type { Block } from "../../markdown/blocks.js";
import type { Body } from "../../markdown/body.js";
import { standIns } from "../../markdown/containers.js";
import { isBlank, LINE_END } from "../../markdown/lines.js";
import { childrenOf, spanOf } from "../../markdown/nodes.js";
import { parseFragment } from "../../markdown/parse.js";
import type { Slot } from "./slot.js";

const PROBE = "> spec-review probe";
const SELF_CONTAINED = new Set(["paragraph", "heading", "table", "thematicBreak"]);
const CONTAINERS = new Set(["root", "list", "listItem", "blockquote", "footnoteDefinition"]);
/** Enough to tell what the next block is: a table or an underlined heading takes two lines. */
const LINES_BELOW = 3;

function itemsAround(block: Block): ListItem[] {
  return block.within ? [...itemsAround(block.within.list), block.within.item] : [];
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

  // Likewise an item's last paragraph, right above the next item of its list.
  const endsItem = block.node.type === "paragraph" && block.index === block.siblings.length - 1;
  if (endsItem && slot.pad === "none" && slot.at < (block.within?.list.end ?? 0)) return true;
  if (endsUnclosed(body, block.node)) return false;

  const { lines } = body;
  const { eol, indent, pad } = slot;
  const above =
    standIns(lines, itemsAround(block), lines.numberAt(block.start)) +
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
