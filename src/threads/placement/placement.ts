import type { Nodes } from "mdast";
import type { Block } from "../../markdown/blocks.js";
import { type Body, perBody } from "../../markdown/body.js";
import { isBlank } from "../../markdown/lines.js";
import { spanOf } from "../../markdown/nodes.js";
import type { Padding } from "../thread.js";
import { indentAfter } from "./indent.js";
import { isAttached, isInsidePair } from "./joined-blocks.js";
import { keepsMeaning } from "./meaning.js";
import type { Slot } from "./slot.js";

/** A thread may go this many blocks below its text. Failing that, it goes after the list, or above. */
const MAX_STEPS_DOWN = 3;

// Renderers without these extensions read them as paragraph text, joined to the lines they touch.
const PARAGRAPH_ELSEWHERE = new Set(["math", "footnoteDefinition", "definition"]);
const STARTS_BLOCK = /^[ \t]*(?:[-+*]|#{1,6}|1[.)])[ \t]+\S/;

const slotsAfter = perBody(() => new Map<Block, Slot | undefined>());

function innermostLast(node: Nodes | undefined): Nodes | undefined {
  return node?.type === "blockquote" ? innermostLast(node.children.at(-1)) : node;
}

/** True where some renderer would read the lines on both sides of the block's end as one paragraph. */
function splitsParagraph(body: Body, block: Block): boolean {
  const line = body.lines.lastFilledBefore(block.end) + 1;
  const below = body.lines.text(line);
  if (isBlank(below) || STARTS_BLOCK.test(below)) return false;
  const at = body.lines.start(line);
  const [above = "", next = ""] = [
    innermostLast(body.blockBefore(at)?.node)?.type,
    body.blockAt(at)?.node.type,
  ];
  if (block.depth === 0 && (block.node.type === "heading" || block.node.type === "yaml"))
    return false;
  return PARAGRAPH_ELSEWHERE.has(above) || PARAGRAPH_ELSEWHERE.has(next);
}

/** True where the next block is really more of this one. */
function runsOn(body: Body, block: Block): boolean {
  const next = block.siblings[block.index + 1];
  if (!next) return false;
  return isInsidePair(body, block) || isAttached(body, block, next) || splitsParagraph(body, block);
}

/** Where `$$` is plain text, it carries on the list or quote that it touches, which is then still open. */
function extendsContainer({ lines }: Body, { node, start, siblings, index }: Block): boolean {
  const above = siblings[index - 1]?.node.type;
  return (
    node.type === "math" &&
    (above === "list" || above === "blockquote") &&
    !isBlank(lines.text(lines.numberAt(start) - 1))
  );
}

/** The line that a cluster after this block stands before, and the blank lines that it brings. */
function spacingFor(body: Body, block: Block): { line: number; pad: Padding } {
  const { lines } = body;
  const line = lines.lastFilledBefore(block.end) + 1;
  const blankFollows = isBlank(lines.text(line));
  if (!block.within) return { line, pad: blankFollows ? "before" : "both" };
  // A blank line would make a tight list loose; in a loose one, follow the item's own spacing.
  const { item, isLoose } = block.within;
  const isSpaced = item.spread || isBlank(lines.text(lines.lastFilledBefore(spanOf(item).end) + 1));
  if (!isLoose || !isSpaced) return { line, pad: "none" };
  const next = block.siblings[block.index + 1];
  // Prettier allows no blank line between a quote and a nested list. Python-Markdown needs one.
  if (next?.node.type === "list")
    return blankFollows && indentAfter(body, block, true) === indentAfter(body, block, false)
      ? { line: lines.numberAt(next.start), pad: "none" }
      : { line, pad: "before" };
  return { line, pad: blankFollows || !next ? "before" : "both" };
}

function slotAfter(body: Body, block: Block): Slot | undefined {
  const known = slotsAfter(body);
  if (!known.has(block)) {
    const { line, pad } = spacingFor(body, block);
    const followsBlank = pad !== "none" || isBlank(body.lines.text(line - 1));
    const slot: Slot = {
      at: body.lines.start(line),
      depth: block.depth,
      indent: " ".repeat(indentAfter(body, block, followsBlank)),
      eol: body.lines.endOf(line - 1),
      pad,
    };
    const isSafe =
      !isInsidePair(body, block) &&
      !runsOn(body, block) &&
      !splitsParagraph(body, block) &&
      !extendsContainer(body, block) &&
      keepsMeaning(body, block, slot);
    known.set(block, isSafe ? slot : undefined);
  }
  return known.get(block);
}

const groupEnds = perBody(() => new Map<Block, Block>());

function endOfGroup(body: Body, block: Block): Block {
  const known = groupEnds(body);
  const passed: Block[] = [];
  let end = block;
  while (!known.has(end) && runsOn(body, end)) {
    passed.push(end);
    end = end.siblings[end.index + 1] as Block;
  }
  end = known.get(end) ?? end;
  for (const each of passed) known.set(each, end);
  return end;
}

/** The nearest slot to the block that leaves the document's meaning alone. */
export function slotFor(body: Body, target: Block | undefined): Slot {
  let outermost = target;
  for (let block = target; block; block = block.within?.list) {
    outermost = block;
    const { index } = endOfGroup(body, block);
    for (const candidate of block.siblings.slice(index, index + 1 + MAX_STEPS_DOWN)) {
      const slot = slotAfter(body, candidate);
      if (slot) return slot;
    }
  }
  for (let index = (outermost?.index ?? 0) - 1; index >= 0; index--) {
    const slot = slotAfter(body, body.blocks.top[index] as Block);
    if (slot) return slot;
  }
  return {
    at: 0,
    depth: 0,
    indent: "",
    eol: body.lines.endOf(1),
    pad: body.text ? "after" : "none",
  };
}

/** True if a reader could not tell from the thread's place which line of the block it is about. */
export function needsVisibleQuote(body: Body, block: Block, slot: Slot): boolean {
  const isProse = block.node.type === "paragraph" || block.node.type === "heading";
  return (
    !isProse || slot !== slotAfter(body, block) || /^(?:!!!|\?\?\?)/.test(body.sourceOf(block.node))
  );
}
