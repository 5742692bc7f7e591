import type { Root } from "mdast";
import { findFrontMatter } from "./front-matter.js";
import { countLineEnds } from "./lines.js";
import { shiftTree } from "./nodes.js";
import { needsPieces, type PieceOptions, parseInPieces } from "./pieces/pieces.js";
import { parseMarkdown, processorFor } from "./syntax.js";

/** Parses text that is not a whole file, so a leading `---` is a rule and not front matter. */
export function parseFragment(text: string, syntax: PieceOptions = {}): Root {
  if (syntax.mdx) {
    try {
      return processorFor(syntax).parse(text);
    } catch {
      // Site generators accept files that strict MDX rejects (`{#id}`, HTML comments).
    }
  }
  if (needsPieces(text)) return parseInPieces(text, syntax);
  return syntax.parsePiece?.(text) ?? parseMarkdown(text, syntax.blocksOnly ?? false);
}

/** Front matter of either language becomes a `yaml` node. */
export function parse(text: string, syntax: PieceOptions = {}): Root {
  const matter = findFrontMatter(text);
  if (!matter) return parseFragment(text, syntax);
  const lineEnds = countLineEnds(text.slice(0, matter.end));
  const tree = parseFragment(text.slice(matter.end), syntax);
  shiftTree(tree, matter.end, lineEnds);
  tree.children.unshift({
    type: "yaml",
    value: matter.value,
    position: {
      start: { line: 1, column: 1, offset: 0 },
      end: { line: lineEnds + 1, column: 4, offset: matter.end },
    },
  });
  return tree;
}
