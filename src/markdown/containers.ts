import type { Blockquote, FootnoteDefinition, ListItem } from "mdast";
import type { Lines } from "./lines.js";
import { spanOf } from "./nodes.js";

export type Container = ListItem | Blockquote | FootnoteDefinition;

const MARKERS = {
  listItem: /^[ \t]*(?:[-+*]|\d+[.)])/,
  blockquote: /^[ \t]*>/,
  footnoteDefinition: /^[ \t]*\[[^\]]*\]:/,
};

export function widthOf(text: string): number {
  let column = 0;
  for (const character of text) column += character === "\t" ? 4 - (column % 4) : 1;
  return column;
}

/** A container's first line up to where its content begins, by CommonMark's rule for list items. */
export function openingOf(lines: Lines, node: Container): string {
  const { start } = spanOf(node);
  const line = lines.numberAt(start);
  const text = lines.text(line);
  const column = start - lines.start(line);
  const upToMarker = text.slice(
    0,
    column + (MARKERS[node.type].exec(text.slice(column, column + 1100))?.[0].length ?? 0),
  );
  const [, spaces = "", content] =
    /^([ \t]*)(.)?/.exec(text.slice(upToMarker.length, upToMarker.length + 20)) ?? [];
  const gap = widthOf(upToMarker + spaces) - widthOf(upToMarker);
  return upToMarker + (content && gap <= 4 ? spaces : " ");
}

/**
 * Lines that put a parser inside these containers (outermost first), so that text from `line` on
 * can be parsed without all that came before it. Each holds an empty heading and nothing else.
 */
export function standIns(lines: Lines, containers: readonly Container[], line: number): string {
  let text = "";
  let below = line;
  for (const node of containers.toReversed()) {
    const own = lines.numberAt(spanOf(node).start);
    if (own < below) text = `${openingOf(lines, node)}#\n${text}`;
    below = own;
  }
  return text;
}
