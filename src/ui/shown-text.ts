import type { Nodes } from "mdast";
import { type Body, perBody } from "../markdown/body.js";
import { countWhile } from "../support/collections.js";
import type { Span } from "../support/splice.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import type { Located } from "../threads/list.js";
import { decodeReferences } from "../threads/syntax/inline.js";
import { findBlock, positionsOf, type Selection, withoutSpace } from "./selection.js";

/** What a reader sees of the source, without markup or spaces, and where each character comes from. */
interface ShownText {
  text: string;
  starts: number[];
  ends: number[];
}

const TAG = /<!--[\s\S]*?-->|<\/?[a-z][^<>]*>/gi;
const REFERENCE = /&#?\w{1,32};/y;

/** A node's own text, and its source with what is never shown blanked out. */
function contentOf(node: Nodes, source: string): [value: string, source: string] {
  const blank = (found: string): string => " ".repeat(found.length);
  if (node.type === "text" || node.type === "inlineCode") return [node.value, source];
  if (node.type === "code") return [node.value, source.replace(/^(?:```|~~~).*/, blank)];
  if (node.type === "html")
    return [decodeReferences(source.replace(TAG, "")), source.replace(TAG, blank)];
  return [node.type === "yaml" || node.type.startsWith("mdx") ? source : "", source];
}

const shownText = perBody((body): ShownText => {
  const shown: ShownText = { text: "", starts: [], ends: [] };
  const visit = (node: Nodes, parent: Span): void => {
    // A bare URL, and the text around it, can come without a position.
    const start = node.position?.start.offset ?? Math.max(parent.start, shown.ends.at(-1) ?? 0);
    const end = node.position?.end.offset ?? parent.end;
    if ("children" in node) {
      for (const child of node.children) visit(child, { start, end });
      return;
    }
    const [value, source] = contentOf(node, body.text.slice(start, end));
    const characters = withoutSpace(value);
    for (let index = 0, at = 0; index < characters.length; index++) {
      while (at < source.length) {
        REFERENCE.lastIndex = at;
        const reference = source[at] === "&" ? REFERENCE.exec(source)?.[0] : undefined;
        const isDecoded = reference !== undefined && !characters.startsWith(reference, index);
        const isMatch = isDecoded
          ? decodeReferences(reference).trim() !== ""
          : source[at] === characters[index];
        const from = at;
        at += isDecoded ? reference.length : 1;
        if (!isMatch) continue;
        shown.text += characters[index];
        shown.starts.push(start + from);
        shown.ends.push(start + at);
        break;
      }
    }
  };
  visit(body.tree, { start: 0, end: body.text.length });
  return shown;
});

function shownIn(body: Body, { start, end }: Span): ShownText {
  const { text, starts, ends } = shownText(body);
  const [from, to] = [start, end].map((offset) => countWhile(starts, (at) => at < offset));
  return { text: text.slice(from, to), starts: starts.slice(from, to), ends: ends.slice(from, to) };
}

function occurrencesIn(body: Body, span: Span, words: string): Span[] {
  const { text, starts, ends } = shownIn(body, span);
  const wanted = withoutSpace(words);
  return positionsOf(text, wanted).map((index) => ({
    start: starts[index] ?? 0,
    end: ends[index + wanted.length - 1] ?? 0,
  }));
}

/** The source of what was selected, unless those words are gone. */
export function findSelection(body: Body, selection: Selection): Span | undefined {
  const block = findBlock(body.text, selection);
  if (!block) return undefined;
  const { source, words } = selection;
  const isIntact = body.text.startsWith(source, block.start);
  if (!words) return isIntact ? block : undefined;
  const found = occurrencesIn(body, block, words.text);
  if (!isIntact) return found.length === words.count ? found[words.index] : undefined;
  if (found.length > 0) return found[words.index] ?? found.at(-1);
  // The page shows some text that the source lacks, such as a footnote's number.
  const close = findQuote(body, words.text, body.lines.numberAt(block.start));
  return close && close.start >= block.start && close.start < block.end ? close : block;
}

/** A thread's quote as the page shows it. */
export interface ShownQuote {
  text: string;
  /** The offsets of the same words earlier in its block. */
  earlier: number[];
}

export function showQuote(body: Body, { thread, target }: Located): ShownQuote {
  const quote = thread.hidden?.quote ?? "";
  const shown = target && quote ? shownIn(body, target) : undefined;
  if (!target || !shown?.text)
    return { text: decodeReferences(quote.replace(/\*\*|`|^#+ /g, "")), earlier: [] };
  const text = shown.starts
    .map((start, index) => {
      const gap = body.text.slice(shown.ends[index - 1] ?? start, start);
      return (/[\s|]|<br|&nbsp;/.test(gap) ? " " : "") + shown.text[index];
    })
    .join("");
  const { start = 0, node } = body.blockAt(target.start) ?? {};
  // The page's block in a table is the row.
  const from = node?.type === "table" ? body.lines.start(body.lines.numberAt(target.start)) : start;
  const earlier = occurrencesIn(body, { start: from, end: target.end }, text).slice(0, -1);
  return { text: quote.endsWith("…") ? `${text}…` : text, earlier: earlier.map((at) => at.start) };
}
