import type { Block } from "../../markdown/blocks.js";
import type { Body } from "../../markdown/body.js";
import { openingOf, widthOf } from "../../markdown/containers.js";
import { spanOf } from "../../markdown/nodes.js";

/** After a blank line, Python-Markdown keeps in an item only what is indented this much a level. */
const LEVEL = 4;
/** In CommonMark, this much past an item's text is code. */
const CODE_INDENT = 4;

function precedesNumberedItem({ within }: Block): boolean {
  const list = within?.list.node;
  if (!within || list?.type !== "list") return false;
  const isLast = list.children.at(-1) === within.item;
  return (Boolean(list.ordered) && !isLast) || precedesNumberedItem(within.list);
}

/**
 * The columns before a thread that follows the block. Prettier lines it up with the item's text,
 * so it goes further only where Python-Markdown would otherwise renumber or cut short the list.
 */
export function indentAfter({ lines, text }: Body, block: Block, followsBlank: boolean): number {
  if (!block.within) return 0;
  const columnOf = (offset: number): number =>
    widthOf(text.slice(lines.start(lines.numberAt(offset)), offset));
  const { item } = block.within;
  const usual = widthOf(openingOf(lines, item));
  const wide = LEVEL * block.depth;
  const fitsBoth = usual < wide && wide < usual + CODE_INDENT;
  if (!followsBlank || !fitsBoth || columnOf(spanOf(item).start) < wide - LEVEL) return usual;
  // Follow the indentation of the item's next block, if it has one.
  const next = block.siblings[block.index + 1];
  const isNarrow = ({ start }: Block): boolean =>
    widthOf(/^[ \t]*/.exec(lines.text(lines.numberAt(start)))?.[0] ?? "") < wide;
  if (next) return isNarrow(next) ? usual : wide;
  return precedesNumberedItem(block) && !(block.index > 0 && isNarrow(block)) ? wide : usual;
}
