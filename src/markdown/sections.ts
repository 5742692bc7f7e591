import type { Heading, Root } from "mdast";
import { toString as textOf } from "mdast-util-to-string";
import { shortDigest } from "../support/digest.js";
import type { Span } from "../support/splice.js";
import { oneLine } from "../support/text.js";
import { spanOf } from "./nodes.js";
import { withoutProgress } from "./progress.js";

/** A heading and the text up to the next heading of any depth. */
export interface Section extends Span {
  title: string;
  /** 0 for the text before the first heading. */
  depth: number;
  heading?: Heading;
}

export function outlineOf(sections: readonly Section[]): string {
  return sections
    .filter(({ depth }) => depth > 0)
    .map(({ depth, title }) => `${"#".repeat(depth)} ${title}`)
    .join("\n");
}

/** Equal for a section that only moved, or whose ticks, line ends or surrounding blank lines changed. */
export function sectionDigest(text: string, { start, end }: Section): string {
  return shortDigest(7, withoutProgress(text.slice(start, end)).trim().replace(/\r\n?/g, "\n"));
}

export function splitSections(tree: Root, length: number): Section[] {
  const sections: Section[] = [];
  let current: Section = { title: "", depth: 0, start: 0, end: length };
  for (const node of tree.children) {
    if (node.type !== "heading") continue;
    const start = spanOf(node).start - ((node.position?.start.column ?? 1) - 1);
    if (start > current.start) sections.push({ ...current, end: start });
    const title = oneLine(textOf(node, { includeHtml: false }));
    current = { title, depth: node.depth, heading: node, start, end: length };
  }
  return [...sections, current];
}
