import type { Nodes as HastNodes } from "hast";
import type { TextProps } from "ink";
import type { Code } from "mdast";
import type { Body } from "../../markdown/body.js";
import { spanOf, walk } from "../../markdown/nodes.js";
import { highlight } from "../highlight.js";

export const STYLES = {
  plain: {},
  dim: { dimColor: true },
  bold: { bold: true },
  italic: { italic: true },
  heading: { bold: true, color: "blue" },
  link: { color: "blue" },
  code: { color: "cyan" },
  keyword: { color: "magenta" },
  string: { color: "green" },
  number: { color: "yellow" },
  match: { inverse: true, color: "yellow" },
  inverse: { inverse: true },
  CRITICAL: { bold: true, color: "magenta" },
  HIGH: { bold: true, color: "red" },
  MEDIUM: { bold: true, color: "yellow" },
  LOW: { bold: true, color: "cyan" },
} satisfies Record<string, TextProps>;

export type Style = keyof typeof STYLES;
export type Segment = [text: string, style: Style];

const NAMES = Object.keys(STYLES) as Style[];

const NODE_STYLES: Record<string, Style> = {
  heading: "heading",
  strong: "bold",
  emphasis: "italic",
  inlineCode: "code",
  math: "code",
  link: "link",
  linkReference: "link",
  image: "link",
  definition: "dim",
  html: "dim",
  yaml: "dim",
  delete: "dim",
  thematicBreak: "dim",
};
const TOKEN_STYLES: [RegExp, Style][] = [
  [/comment|meta/, "dim"],
  [/keyword|literal|deletion/, "keyword"],
  [/string|addition/, "string"],
  [/number/, "number"],
  [/attr|title|type/, "link"],
];

function paintCode(
  body: Body,
  node: Code,
  paint: (style: Style, start: number, end: number) => void,
): void {
  const { start, end } = spanOf(node);
  const first = body.lines.numberAt(start);
  let offset = body.lines.start(first + 1);
  const inner = body.text.slice(
    offset,
    Math.max(body.lines.start(body.lines.numberAt(end)), offset),
  );
  const tree = node.lang ? highlight(node.lang, inner) : undefined;
  paint(tree ? "dim" : "code", start, end);
  const visit = (token: HastNodes, outer: Style): void => {
    if (token.type === "text") {
      paint(outer, offset, offset + token.value.length);
      offset += token.value.length;
    }
    const names = token.type === "element" ? String(token.properties.className) : "";
    const style = TOKEN_STYLES.find(([pattern]) => pattern.test(names))?.[1] ?? outer;
    if ("children" in token) for (const child of token.children) visit(child, style);
  };
  if (tree) visit(tree, "plain");
}

/** Gives the style of the document at any offset. */
export function styleMap(body: Body): (offset: number) => Style {
  const codes = new Uint8Array(body.text.length);
  const paint = (style: Style, start: number, end: number): void =>
    void codes.fill(NAMES.indexOf(style), start, end);
  walk(body.tree, (node) => {
    const style = NODE_STYLES[node.type];
    if (style) paint(style, spanOf(node).start, spanOf(node).end);
    if (node.type === "code") paintCode(body, node, paint);
  });
  return (offset) => NAMES[codes[offset] ?? 0] ?? "plain";
}
