import type { Blockquote, Paragraph, PhrasingContent, RootContent } from "mdast";
import remarkStringify from "remark-stringify";
import { unified } from "unified";
import { oneLine } from "../support/text.js";
import { formatInline, parseInline } from "../threads/syntax/inline.js";

const writer = unified().use(remarkStringify, { bullet: "-", emphasis: "_" });

export function stringify(children: RootContent[]): string {
  return writer.stringify({ type: "root", children });
}

/** A zero-width space keeps `@name` from pinging and `#12` from linking on GitHub. */
function silence(nodes: PhrasingContent[]): PhrasingContent[] {
  return nodes.map((node) => {
    if (node.type === "text")
      return { ...node, value: node.value.replace(/@(?=\w)|#(?=\d)/g, "$&\u200b") };
    return node.type === "strong" || node.type === "emphasis"
      ? { ...node, children: silence(node.children) }
      : node;
  });
}

/** Text from a model or a person, escaped as in a thread. It must not open its paragraph. */
export function untrusted(value: string): PhrasingContent {
  return { type: "html", value: formatInline(silence(parseInline(value)), false) };
}

export const text = (value: string): PhrasingContent => ({ type: "text", value });
export const code = (value: string): PhrasingContent => ({
  type: "inlineCode",
  value: oneLine(value),
});
export const strong = (...children: PhrasingContent[]): PhrasingContent => ({
  type: "strong",
  children,
});
export const link = (url: string, label: PhrasingContent): PhrasingContent => ({
  type: "link",
  url,
  children: [label],
});
export const paragraph = (...children: PhrasingContent[]): Paragraph => ({
  type: "paragraph",
  children,
});
export const quoted = (...children: Paragraph[]): Blockquote => ({ type: "blockquote", children });

export function warning(value: string): Blockquote {
  return quoted(
    paragraph({ type: "html", value: "[!WARNING]" }, text("\n"), strong(text(oneLine(value)))),
  );
}
