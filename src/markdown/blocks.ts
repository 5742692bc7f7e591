import type { ListItem, Root, RootContent } from "mdast";
import type { Span } from "../support/splice.js";
import { spanOf } from "./nodes.js";

/** A child of the root or of a list item: the things that a thread can follow. */
export interface Block extends Span {
  node: RootContent;
  siblings: readonly Block[];
  index: number;
  /** The number of list items around it. */
  depth: number;
  within?: { item: ListItem; list: Block; isLoose: boolean };
}

export interface Blocks {
  top: Block[];
  /** Every block but the lists themselves, in document order. */
  leaves: Block[];
}

export function indexBlocks(tree: Root): Blocks {
  const leaves: Block[] = [];
  const index = (nodes: readonly RootContent[], within?: Block["within"]): Block[] => {
    const siblings: Block[] = [];
    const depth = within ? within.list.depth + 1 : 0;
    for (const node of nodes) {
      const block: Block = {
        ...spanOf(node),
        node,
        siblings,
        index: siblings.length,
        depth,
        within,
      };
      siblings.push(block);
      if (node.type !== "list") {
        leaves.push(block);
        continue;
      }
      const isLoose = Boolean(node.spread) || node.children.some((item) => item.spread);
      for (const item of node.children) index(item.children, { item, list: block, isLoose });
    }
    return siblings;
  };
  return { top: index(tree.children), leaves };
}
