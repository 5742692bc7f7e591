import type { Root } from "mdast";
import { findFrontMatter } from "./front-matter.js";
import { countLineEnds } from "./lines.js";
import { processorFor, type Syntax } from "./syntax.js";

/** Parses text that is not a whole file, so a leading `---` is a rule and not front matter. */
export function parseFragment(text: string, syntax: Syntax = {}): Root {
  if (syntax.mdx) {
    try {
      return processorFor(syntax).parse(text);
    } catch {
      // Site generators accept files that strict MDX rejects (`{#id}`, HTML comments).
    }
  }
  return processorFor({ ...syntax, mdx: false }).parse(text);
}

/** Front matter of either language becomes a `yaml` node. */
export function parse(text: string, syntax: Syntax = {}): Root {
  const matter = findFrontMatter(text);
  if (!matter) return parseFragment(text, syntax);
  const head = text.slice(0, matter.end);
  const tree = parseFragment(head.replace(/[^\r\n]/g, " ") + text.slice(matter.end), syntax);
  tree.children.unshift({
    type: "yaml",
    value: matter.value,
    position: {
      start: { line: 1, column: 1, offset: 0 },
      end: { line: countLineEnds(head) + 1, column: 4, offset: matter.end },
    },
  });
  return tree;
}
