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
import { listAfterCode } from "./list-after-code.js";

export interface Syntax {
  mdx?: boolean;
  /** Leave inline markup as text: quicker, and enough to tell where blocks begin and end. */
  blocksOnly?: boolean;
}

const INLINE_CONSTRUCTS = [
  "attention",
  "autolink",
  "characterReference",
  "codeText",
  "htmlText",
  "labelEnd",
  "labelStartImage",
  "labelStartLink",
  "mathText",
  "strikethrough",
];

const processors = new Map<string, Processor<Root>>();

/** GFM's bare-URL links are left out: they are slow to parse and never move a block. */
export function processorFor({ mdx = false, blocksOnly = false }: Syntax): Processor<Root> {
  const key = `${mdx} ${blocksOnly}`;
  const known = processors.get(key);
  if (known) return known;
  const processor = unified()
    .use(remarkParse)
    .data("micromarkExtensions", [
      listAfterCode,
      gfmTable(),
      gfmFootnote(),
      gfmStrikethrough({ singleTilde: false }),
      gfmTaskListItem(),
      math({ singleDollarTextMath: false }),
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

export function isMdxPath(path: string): boolean {
  return /\.mdx$/i.test(path);
}

export const MARKDOWN_FILE = /\.(?:md|markdown|mdx)$/i;
