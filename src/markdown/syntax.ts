import type { Root } from "mdast";
import { gfmFootnoteFromMarkdown } from "mdast-util-gfm-footnote";
import { gfmStrikethroughFromMarkdown } from "mdast-util-gfm-strikethrough";
import { gfmTableFromMarkdown } from "mdast-util-gfm-table";
import { gfmTaskListItemFromMarkdown } from "mdast-util-gfm-task-list-item";
import { mathFromMarkdown } from "mdast-util-math";
import { gfmFootnote } from "micromark-extension-gfm-footnote";
import { gfmStrikethrough } from "micromark-extension-gfm-strikethrough";
import { gfmTable } from "micromark-extension-gfm-table";
import { gfmTaskListItem } from "micromark-extension-gfm-task-list-item";
import { math } from "micromark-extension-math";
import remarkMdx from "remark-mdx";
import remarkParse from "remark-parse";
import { type Processor, unified } from "unified";
import { listStart } from "./list-start.js";
import { knownLabels } from "./pieces/labels.js";

export interface Syntax {
  mdx?: boolean;
  /** Leave inline markup as text: quicker, and enough to tell where blocks begin and end. */
  blocksOnly?: boolean;
  /** Read everything as the text of a paragraph. */
  inlineOnly?: boolean;
  /** Looking for a table costs something on every line, so text that has none can say so. */
  hasTables?: boolean;
}

const INLINE_CONSTRUCTS = [
  "attention",
  "autolink",
  "characterReference",
  "codeText",
  "gfmFootnoteCall",
  "gfmPotentialFootnoteCall",
  "htmlText",
  "labelEnd",
  "labelStartImage",
  "labelStartLink",
  "mathText",
  "strikethrough",
];

export const BLOCK_CONSTRUCTS = [
  "blockQuote",
  "codeFenced",
  "codeIndented",
  "definition",
  "gfmFootnoteDefinition",
  "headingAtx",
  "htmlFlow",
  "list",
  "mathFlow",
  "setextUnderline",
  "table",
  "thematicBreak",
];

const processors = new Map<string, Processor<Root>>();

/** GFM's bare-URL links are left out: they are slow to parse and never move a block. */
export function processorFor({
  mdx = false,
  blocksOnly = false,
  inlineOnly = false,
  hasTables = true,
}: Syntax): Processor<Root> {
  const key = `${mdx} ${blocksOnly} ${inlineOnly} ${hasTables}`;
  const known = processors.get(key);
  if (known) return known;
  const processor = unified()
    .use(remarkParse)
    .data("micromarkExtensions", [
      listStart,
      hasTables ? gfmTable() : {},
      gfmFootnote(),
      gfmStrikethrough({ singleTilde: false }),
      gfmTaskListItem(),
      math({ singleDollarTextMath: false }),
      knownLabels,
      { disable: { null: inlineOnly ? BLOCK_CONSTRUCTS : [] } },
      // In MDX a code span shields `{` and `<`, so its inline syntax has to stay on.
      { disable: { null: blocksOnly && !mdx ? INLINE_CONSTRUCTS : [] } },
    ])
    .data("fromMarkdownExtensions", [
      gfmTableFromMarkdown(),
      gfmFootnoteFromMarkdown(),
      gfmStrikethroughFromMarkdown(),
      gfmTaskListItemFromMarkdown(),
      mathFromMarkdown(),
    ])
    .use(mdx ? [remarkMdx] : [])
    .freeze();
  processors.set(key, processor);
  return processor;
}

/** Every table has a delimiter row: dashes, with a pipe or a colon beside them. */
export function parseMarkdown(text: string, blocksOnly: boolean): Root {
  return processorFor({ blocksOnly, hasTables: /[|:][ \t]*-|-[ \t]*[|:]/.test(text) }).parse(text);
}

export function isMdxPath(path: string): boolean {
  return /\.mdx$/i.test(path);
}

export const MARKDOWN_FILE = /\.(?:md|markdown|mdx)$/i;
