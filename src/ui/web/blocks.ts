import { positionsOf, type Selection, selectBlock, withoutSpace } from "../selection.js";
import type { ShownQuote } from "../shown-text.js";

/** The server marks each paragraph, heading, item, row and listing with its place in the source. */
const BLOCK = "[data-start]";

export const startOf = (block: HTMLElement): number => Number(block.dataset.start);
const endOf = (block: HTMLElement): number => Number(block.dataset.end);

export function allBlocks(): HTMLElement[] {
  return [...document.querySelectorAll<HTMLElement>(`article ${BLOCK}`)];
}

export function blockOf(node: Node | null): HTMLElement | undefined {
  return (
    (node instanceof Element ? node : node?.parentElement)?.closest<HTMLElement>(
      `article ${BLOCK}`,
    ) ?? undefined
  );
}

/** The innermost block that holds the offset, or else the next one. */
export function blockAt(offset: number, blocks = allBlocks()): HTMLElement | undefined {
  return (
    blocks.findLast((block) => startOf(block) <= offset && offset < endOf(block)) ??
    blocks.find((block) => startOf(block) >= offset) ??
    blocks.at(-1)
  );
}

export function focusBlock(
  block: HTMLElement | undefined,
  position: ScrollLogicalPosition = "nearest",
): void {
  if (!block) return;
  block.closest("details")?.setAttribute("open", "");
  block.tabIndex = -1;
  block.focus({ preventScroll: true });
  block.scrollIntoView({ block: position });
}

/** A block's characters but for spaces, and the place of each. Math is left out, since KaTeX writes it thrice. */
function charactersOf(block: HTMLElement): { text: string; places: [Node, number][] } {
  const places: [Node, number][] = [];
  let text = "";
  const walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    if (node.parentElement?.closest(".language-math")) continue;
    for (const { 0: character, index } of (node.textContent ?? "").matchAll(/\S/g)) {
      text += character;
      places.push([node, index]);
    }
  }
  return { text, places };
}

export interface Target {
  selection: Selection;
  /** What to show of it. */
  shown: string;
}

function wordsIn(block: HTMLElement, range: Range): Selection["words"] {
  const { text, places } = charactersOf(block);
  const isSelected = ([node, index]: [Node, number]): boolean =>
    range.isPointInRange(node, index) && range.isPointInRange(node, index + 1);
  const from = places.findIndex(isSelected);
  if (from < 0) return undefined;
  const words = text.slice(from, places.findLastIndex(isSelected) + 1).slice(0, 400);
  const positions = positionsOf(text, words);
  return { text: words, index: positions.indexOf(from), count: positions.length };
}

export function targetOf(text: string, first: HTMLElement, last = first, range?: Range): Target {
  const through =
    last === first ? undefined : last.textContent.trim().split(/\s+/).slice(-8).join(" ");
  const words = range && last === first ? wordsIn(first, range) : undefined;
  const block = selectBlock(text, { start: startOf(first), end: endOf(first) });
  const shown = words ? String(range).trim() : first.textContent;
  return {
    selection: { ...block, words, through },
    shown: shown.slice(0, 160) + (through ? ` … ${through}` : ""),
  };
}

/** What is selected in the document, as words within a block or as a range of blocks. */
export function selectedTarget(text: string): Target | undefined {
  const selection = getSelection();
  if (!selection || selection.isCollapsed) return undefined;
  const range = selection.getRangeAt(0);
  const first = blockOf(range.startContainer);
  // A triple click ends at the very start of the next block.
  const last = range.endOffset === 0 ? first : (blockOf(range.endContainer) ?? first);
  return first && targetOf(text, first, last, range);
}

/** Where a quote of the source shows in its rendered block. Without `shown`, its first occurrence. */
export function rangeOfQuote(
  block: HTMLElement,
  quote: string,
  shown?: ShownQuote,
): Range | undefined {
  const { text, places } = charactersOf(block);
  const words = shown?.text ?? quote.replace(/\]\([^)]*\)?|[*`[|]|^#+ /g, "");
  // A quote of a list item can run on past the block's end.
  const wanted = withoutSpace(words.replace(/…$/, "")).slice(0, text.length);
  const positions = positionsOf(text, wanted);
  const skipped = shown?.earlier.filter((offset) => offset >= startOf(block)).length ?? 0;
  const index = positions[skipped] ?? positions.at(-1) ?? -1;
  const [from, to] = [places[index], places[index + wanted.length - 1]];
  if (!from || !to) return undefined;
  const range = new Range();
  range.setStart(...from);
  range.setEnd(to[0], to[1] + 1);
  return range;
}
