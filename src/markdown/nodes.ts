import type { Nodes } from "mdast";
import type { Span } from "../support/splice.js";

export type NodeOf<Type extends Nodes["type"]> = Extract<Nodes, { type: Type }>;

export function spanOf(node: Nodes): Span {
  return { start: node.position?.start.offset ?? 0, end: node.position?.end.offset ?? 0 };
}

export function childrenOf(node: Nodes): readonly Nodes[] {
  return "children" in node ? node.children : [];
}

/** Visits in document order, without recursion. Return `false` to skip a node's children. */
export function walk(root: Nodes, visit: (node: Nodes) => unknown): void {
  const stack: Nodes[] = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (visit(node) === false) continue;
    const children = childrenOf(node);
    for (let index = children.length - 1; index >= 0; index--) stack.push(children[index] as Nodes);
  }
}

/** Moves the positions of a tree that was parsed from a later part of the text. */
export function shiftTree(root: Nodes, characters: number, lines: number): void {
  walk(root, ({ position }) => {
    if (!position) return;
    const move = ({ line, column, offset = 0 }: typeof position.start): typeof position.start => ({
      line: line + lines,
      column,
      offset: offset + characters,
    });
    position.start = move(position.start);
    position.end = move(position.end);
  });
}
