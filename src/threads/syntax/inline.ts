import type { PhrasingContent } from "mdast";
import { toMarkdown } from "mdast-util-to-markdown";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { spanOf } from "../../markdown/nodes.js";
import { BLOCK_CONSTRUCTS } from "../../markdown/syntax.js";
import { oneLine } from "../../support/text.js";
import { breakDelimiters, mendDelimiters } from "./delimiters.js";

/** Consumes a backslash escape, a code span, or a run of backticks that opens none. */
export const CODE_OR_ESCAPE = /\\[!-/:-@[-`{-~]|(`+)(?!`)[\s\S]*?(?<!`)\1(?!`)|`+/;

const ALL_BUT_CODE_AND_EMPHASIS = [
  ...BLOCK_CONSTRUCTS,
  "autolink",
  "characterEscape",
  "characterReference",
  "hardBreakEscape",
  "htmlText",
  "labelEnd",
  "labelStartImage",
  "labelStartLink",
];

const inlineParser = unified()
  .use(remarkParse)
  .data("micromarkExtensions", [{ disable: { null: ALL_BUT_CODE_AND_EMPHASIS } }]);

const MAX_EMPHASIS_DEPTH = 3;

/** Reads untrusted text as one line of text, inline code and emphasis, and nothing else. */
export function parseInline(text: string): PhrasingContent[] {
  const line = oneLine(text);
  if (!/[`*_]/.test(line)) return [{ type: "text", value: line }];
  const [paragraph] = inlineParser.parse(line).children;
  const simplify = (nodes: PhrasingContent[], depth: number): PhrasingContent[] => {
    const simple: PhrasingContent[] = [];
    for (const node of nodes) {
      const { start, end } = spanOf(node);
      const source = line.slice(start, end);
      const isEmphasis = node.type === "strong" || node.type === "emphasis";
      // `__init__` is a name and `a*b*c` a product far more often than they are emphasis.
      const isLiteral =
        source.startsWith("__") || /\w/.test(line.charAt(start - 1) + line.charAt(end));
      const previous = simple.at(-1);
      if (node.type === "inlineCode") simple.push(node);
      else if (isEmphasis && !isLiteral && depth < MAX_EMPHASIS_DEPTH) {
        simple.push({ ...node, children: simplify(node.children, depth + 1) });
      } else if (previous?.type === "text") previous.value += source;
      else simple.push({ type: "text", value: source });
    }
    return simple;
  };
  return paragraph?.type === "paragraph" ? simplify(paragraph.children, 0) : [];
}

/** As `parseInline`, for text that a template engine must not act on. */
export function parseText(text: string): PhrasingContent[] {
  return parseInline(breakDelimiters(oneLine(text)));
}

// Kept to what is needed, since people read threads in the source and Prettier undoes the rest.
const ESCAPES: [RegExp, string][] = [
  [/\\(?![\p{L}\p{N} ])|[`*[]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, "\\$&"],
  [/&(?=#?\w+;)/g, "&amp;"],
  // Python-Markdown does not honour `\<`.
  [/<(?! )/g, "&lt;"],
];

/** Serialises nodes from `parseInline` for the middle of a line. */
export function formatInline(nodes: PhrasingContent[], mdx: boolean): string {
  const all = JSON.stringify(nodes);
  // One `$` or `~` is harmless; two can pair up.
  const paired = [..."$~"].filter((mark) => all.indexOf(mark) !== all.lastIndexOf(mark));
  const extra = mdx ? [...paired, "{"] : paired;
  const markdown = toMarkdown(
    { type: "paragraph", children: nodes },
    {
      emphasis: "_",
      handlers: {
        text: ({ value }: { value: string }, _parent, _state, { after }) => {
          let text = value;
          for (const [pattern, replacement] of ESCAPES) text = text.replace(pattern, replacement);
          for (const mark of extra) text = text.replaceAll(mark, `\\${mark}`);
          // A bare URL would swallow the backtick after it, and leave that code unprotected.
          const lastWord = text.slice(text.lastIndexOf(" ") + 1);
          return /[`*_]/.test(after) &&
            /:\/\/|www\./i.test(lastWord) &&
            all.includes('"inlineCode"')
            ? `${text} `
            : text;
        },
      },
    },
  );
  return markdown.replace(/\n$/, "");
}

const NAMED_REFERENCES: Record<string, string> = {
  lt: "<",
  gt: ">",
  amp: "&",
  quot: '"',
  nbsp: " ",
};
const REFERENCE = /&(?:#x[0-9a-fA-F]{1,6}|#\d{1,7}|lt|gt|amp|quot|nbsp);/g;

export function decodeReferences(text: string): string {
  return text.replace(REFERENCE, (reference) => {
    const name = reference.slice(1, -1);
    const code = Number(name.replace("#", "0"));
    return NAMED_REFERENCES[name] ?? (code <= 0x10ffff ? String.fromCodePoint(code) : reference);
  });
}

const INLINE_TOKEN = new RegExp(`${CODE_OR_ESCAPE.source}|${REFERENCE.source}`, "g");

/** Undoes the escaping of a thread's text; code and emphasis keep their marks. */
export function readInline(markdown: string): string {
  const text = oneLine(
    markdown.replace(INLINE_TOKEN, (token) => {
      if (token.startsWith("\\")) return token.slice(1);
      if (token.startsWith("&")) return decodeReferences(token);
      // In a legacy encoding, code too holds references for the characters that do not fit.
      return token.replace(/&#x[0-9A-F]{2,6};/g, (found) =>
        found.length > 6 || /^&#x[89A-F]/.test(found) ? decodeReferences(found) : found,
      );
    }),
  );
  return mendDelimiters(text);
}
