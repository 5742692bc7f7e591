import type { Nodes, PhrasingContent } from "mdast";
import { LINE_END, type Lines } from "../lines.js";
import { childrenOf, shiftTree, spanOf } from "../nodes.js";
import { processorFor } from "../syntax.js";

const INLINE_PIECE = 2000;

/** Inline syntax costs the square of its length at worst, so a very long passage is read a part at a time. */
export function parseInlineInParts(
  node: Nodes & { children: PhrasingContent[] },
  text: string,
  lines: Lines,
): void {
  const [first, last] = [node.children[0], node.children.at(-1)];
  if (!first || !last) return;
  const end = node.type === "paragraph" ? spanOf(node).end : spanOf(last).end;
  const children: PhrasingContent[] = [];
  for (let from = spanOf(first).start; from < end; ) {
    const rest = text.slice(from, Math.min(from + INLINE_PIECE, end));
    const cut = [". ", "\n", " "]
      .map((mark) => rest.lastIndexOf(mark) + mark.length)
      .find((index) => index > INLINE_PIECE / 2);
    const part = from + rest.length < end ? rest.slice(0, cut) : rest;
    const tree = processorFor({ inlineOnly: true }).parse(part);
    shiftTree(tree, from, lines.numberAt(from) - 1);
    for (const paragraph of tree.children)
      children.push(...(childrenOf(paragraph) as PhrasingContent[]));
    from += part.length;
  }
  node.children = children;
}

/** The value of a literal block that was parsed in pieces. Its indentation is kept. */
export function valueFromSource(node: Nodes, text: string): string {
  const { start, end } = spanOf(node);
  const source = text.slice(start, end);
  if (node.type === "html" || !/^(?:```|~~~|\$\$)/.test(source)) return source;
  const rows = source.split(LINE_END).slice(1);
  return (/^[\s>]*[`~$]{2,}\s*$/.test(rows.at(-1) ?? "") ? rows.slice(0, -1) : rows).join("\n");
}
