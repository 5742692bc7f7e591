import type { Nodes, Root } from "mdast";
import { type Container, standIns } from "../containers.js";
import { isBlank, type Lines } from "../lines.js";
import { childrenOf, spanOf } from "../nodes.js";

/** Where one piece of a document was cut off, and what the parser needs to go on from there. */
export interface Seam {
  /** The line that the next piece starts at. */
  line: number;
  /** Text to parse before it, which reopens whatever is still open there. */
  opening: string;
  /** The nodes that go on in the next piece, from the root down. */
  open: Nodes[];
}

const CONTAINERS = new Set(["listItem", "blockquote", "footnoteDefinition"]);
const DIVISIBLE = new Set(["root", "list", "table", ...CONTAINERS]);

function seamAt(lines: Lines, open: Nodes[], line: number): Seam {
  const containers = open.filter((node): node is Container => CONTAINERS.has(node.type));
  const inner = open.at(-1) as Nodes;
  if (DIVISIBLE.has(inner.type) && inner.type !== "table")
    return { line, open, opening: standIns(lines, containers, line) };
  // A table is reopened by its two head lines, and any other block by its first.
  const first = lines.numberAt(spanOf(inner).start);
  return {
    line,
    open,
    opening:
      standIns(lines, containers, first) +
      lines.slice(first, inner.type === "table" ? first + 1 : first),
  };
}

interface Cut {
  open: Nodes[];
  line: number;
  /** How many children the innermost open node keeps; undefined when it is a single block. */
  kept?: number;
}

/** The outermost place from `earliest` on where the tree can be cut. */
function findCut(
  tree: Root,
  lines: Lines,
  earliest: number,
  mayCutBlock: boolean,
): Cut | undefined {
  const open: Nodes[] = [];
  let node: Nodes | undefined = tree;
  for (; node && DIVISIBLE.has(node.type); node = childrenOf(node).at(-1)) {
    open.push(node);
    const children = childrenOf(node);
    for (let index = children.length - 1; index > 0; index--) {
      const line = lines.numberAt(spanOf(children[index] as Nodes).start);
      if (line < earliest) break;
      // Directly under a definition or a container, a line can read differently than it does alone.
      const [above = "", own] = [children[index - 1]?.type, children[index]?.type];
      const arePeers = above === own && (own !== "definition" || node.type === "root");
      const leans =
        !arePeers &&
        (above === "definition" || DIVISIBLE.has(above)) &&
        !isBlank(lines.text(line - 1));
      if (!leans) return { open, line, kept: index };
    }
  }
  if (!node || !mayCutBlock || node.type === "heading" || node.type === "definition")
    return undefined;
  const line = lines.lastFilledBefore(spanOf(node).end);
  return line >= earliest ? { open: [...open, node], line } : undefined;
}

export function canCut(tree: Root, lines: Lines, earliest: number, mayCutBlock: boolean): boolean {
  return findCut(tree, lines, earliest, mayCutBlock) !== undefined;
}

/** What lies past the cut may be incomplete, so it is dropped, to be parsed again with what follows. */
export function cutTree(tree: Root, lines: Lines, earliest: number, mayCutBlock: boolean): Seam {
  const { open, line, kept } = findCut(tree, lines, earliest, mayCutBlock) as Cut;
  if (kept !== undefined) (childrenOf(open.at(-1) as Nodes) as Nodes[]).length = kept;
  return seamAt(lines, open, line);
}

/** Adds a piece to the tree. What lies wholly before `start` in it is the seam's opening. */
export function joinPiece({ open }: Seam, piece: Root, start: number): void {
  let fresh: Nodes | undefined = piece;
  for (const [depth, node] of open.entries()) {
    if (!fresh) return;
    if (node.position && fresh.position) node.position.end = fresh.position.end;
    if ("spread" in node && "spread" in fresh) node.spread ||= fresh.spread;
    if (!DIVISIBLE.has(node.type)) return;
    const children: Nodes[] = childrenOf(fresh).filter((child) => spanOf(child).end > start);
    // A long paragraph can turn out to be a heading, or to end in a table: then it is added, not joined.
    fresh = children[0]?.type === open[depth + 1]?.type ? children.shift() : undefined;
    for (const child of children) (childrenOf(node) as Nodes[]).push(child);
  }
}
