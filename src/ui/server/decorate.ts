import Slugger from "github-slugger";
import type { Element, ElementContent, Nodes, Root } from "hast";
import { localPath } from "../../markdown/links.js";
import { highlight } from "../highlight.js";

const BLOCKS = new Set([
  "p",
  "h1",
  "h2",
  "h3",
  "h4",
  "h5",
  "h6",
  "li",
  "pre",
  "tr",
  "summary",
  "dt",
  "dd",
]);
const ALERT = /^\[!(note|tip|important|warning|caution)\]\s*/i;

function textIn(node: Nodes): string {
  return node.type === "text"
    ? node.value
    : "children" in node
      ? node.children.map(textIn).join("")
      : "";
}

const isElement = (node: Nodes | undefined): node is Element => node?.type === "element";

function markAlert(quote: Element): void {
  const [text] = quote.children.find(isElement)?.children ?? [];
  const kind = text?.type === "text" ? ALERT.exec(text.value)?.[1] : undefined;
  if (text?.type !== "text" || !kind) return;
  text.value = text.value.replace(ALERT, "");
  quote.properties.dataAlert = kind.toLowerCase();
}

/** Plans put `**Depends On:**` or `**Status**:` on lines of their own, which Markdown would run together. */
function breakBeforeFields(paragraph: Element): void {
  paragraph.children = paragraph.children.flatMap((child, index, all): ElementContent[] => {
    const opensLine = index > 0 && textIn(all[index - 1] as Nodes).endsWith("\n");
    const next = all[index + 1];
    const hasColon = textIn(child).endsWith(":") || (next && textIn(next).startsWith(":"));
    const isField = opensLine && isElement(child) && child.tagName === "strong" && hasColon;
    return isField
      ? [{ type: "element", tagName: "br", properties: {}, children: [] }, child]
      : [child];
  });
}

function colourCode(code: Element): void {
  const language = /language-(\S+)/.exec([code.properties.className].flat().join(" "))?.[1];
  const coloured = language && highlight(language, textIn(code));
  if (coloured) code.children = coloured.children as ElementContent[];
}

/** Nothing is fetched from the network: a remote image becomes a link to it. */
function redirectImage(image: Element, images: Set<string>, file: string): void {
  const source = String(image.properties.src ?? "");
  const path = localPath(source);
  if (path) {
    images.add(path);
    Object.assign(image.properties, {
      src: `image?path=${encodeURIComponent(path)}&file=${encodeURIComponent(file)}`,
    });
    return;
  }
  const value = `[image: ${image.properties.alt || "remote"}]`;
  Object.assign(image, {
    tagName: "a",
    properties: source ? { href: source } : {},
    children: [{ type: "text", value }],
  });
}

/** Adds what the page needs, after sanitising, so that a document cannot forge any of it. Returns its images. */
export function decorate(tree: Root, file: string): Set<string> {
  const slugger = new Slugger();
  const images = new Set<string>();
  const visit = (node: Element): void => {
    const { tagName, position } = node;
    if (tagName === "img") redirectImage(node, images, file);
    const { properties } = node;
    for (const name of ["tabIndex", "accessKey"]) delete properties[name];
    const hasOwnParagraphs = tagName === "li" && node.children.find(isElement)?.tagName === "p";
    if (BLOCKS.has(tagName) && position && !hasOwnParagraphs)
      Object.assign(properties, { dataStart: position.start.offset, dataEnd: position.end.offset });
    if (/^h\d$/.test(tagName)) properties.id ??= `user-content-${slugger.slug(textIn(node))}`;
    if (tagName === "p") breakBeforeFields(node);
    if (tagName === "blockquote") markAlert(node);
    if (node.tagName === "a" && properties.href) {
      // The page gives an address to those that lead to a file of the review. No other is served.
      Object.assign(
        properties,
        /^[a-z]+:/i.test(String(properties.href))
          ? { target: "_blank", rel: ["noreferrer"] }
          : { title: properties.href, dataLink: properties.href, href: undefined },
      );
    }
    if (tagName === "code") colourCode(node);
    else node.children.filter(isElement).forEach(visit);
  };
  tree.children.filter(isElement).forEach(visit);
  return images;
}
