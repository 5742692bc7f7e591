import type { Element, Root } from "hast";
import { raw } from "hast-util-raw";
import { sanitize } from "hast-util-sanitize";
import { toHtml } from "hast-util-to-html";
import type { Nodes } from "mdast";
import { type Handler, type Handlers, toHast } from "mdast-util-to-hast";
import remarkGfm from "remark-gfm";
import remarkMath from "remark-math";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { VFile } from "vfile";
import type { Body } from "../../markdown/body.js";
import { listStart } from "../../markdown/list-start.js";
import { parse } from "../../markdown/parse.js";
import { knownLabels } from "../../markdown/pieces/labels.js";
import { rememberPieces } from "../../markdown/pieces/piece-cache.js";
import { parseInline } from "../../threads/syntax/inline.js";
import { decorate } from "./decorate.js";

export interface Rendered {
  html: string;
  /** The local images that it shows, as the document names them. */
  images: Set<string>;
}

const parser = unified()
  .use(remarkParse)
  .use(remarkGfm)
  .use(remarkMath)
  .use(function () {
    this.data("micromarkExtensions")?.push(knownLabels, listStart);
  });

/** Stands in for a dollar sign that is money, and has the same length, so that offsets hold. */
const DOLLAR = "\ue000";

function hideMoney(text: string): string {
  return text.replace(/\\\$|\$\$+|\$(?=\S)[^$\n]{0,500}?(?<=\S)\$(?!\d)|\$/g, (found) =>
    found === "$" ? DOLLAR : found,
  );
}

/** What cannot be rendered is shown as its source. */
function asSource(body: Body, tag: "pre" | "code", language: string): Handler {
  return (state, node: Nodes) => {
    const code: Element = {
      type: "element",
      tagName: "code",
      properties: { className: [`language-${language}`] },
      children: [{ type: "text", value: body.sourceOf(node) }],
    };
    const result: Element =
      tag === "pre" ? { type: "element", tagName: "pre", properties: {}, children: [code] } : code;
    state.patch(node, result);
    return result;
  };
}

/** `file` is the document's path, by which its images are asked for. */
export function renderDocument(body: Body, file = ""): Rendered {
  rememberPieces();
  const tree = body.mdx
    ? body.tree
    : parse(hideMoney(body.text), { parsePiece: (text) => parser.parse(text) });
  const handlers: Handlers = {
    yaml: asSource(body, "pre", "yaml"),
    mdxjsEsm: asSource(body, "pre", "js"),
    mdxFlowExpression: asSource(body, "pre", "js"),
    mdxTextExpression: asSource(body, "code", "js"),
  };
  // The sanitiser prefixes ids itself.
  const unsafe = toHast(tree, { allowDangerousHtml: true, clobberPrefix: "", handlers });
  // Reading raw HTML is slow, and keeps positions only if given a file. Unread, it is dropped.
  const hasTags = body
    .nodes("html")
    .some(({ value }) => !/^\s*<!--(?:(?!-->)[\s\S])*-->\s*$/.test(value.slice(0, 50_000)));
  const safe = sanitize(hasTags ? raw(unsafe, { file: new VFile(body.text) }) : unsafe) as Root;
  const images = decorate(safe, file);
  return { html: toHtml(safe).replaceAll(DOLLAR, "$"), images };
}

/** A comment or a reply: text, code and emphasis, and nothing else. */
export function renderInline(text: string): string {
  return toHtml(
    toHast({ type: "root", children: [{ type: "paragraph", children: parseInline(text) }] }),
  ).slice("<p>".length, -"</p>".length);
}
