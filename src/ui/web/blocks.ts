import type { Selection } from "../view.js";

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

export interface Target {
  selection: Selection;
  start: number;
  /** What to show of it. */
  shown: string;
}

export function targetOf(text: string, first: HTMLElement, last = first, words?: string): Target {
  const start = startOf(first);
  const source = text.slice(start, endOf(first));
  const through =
    last === first ? undefined : last.textContent.trim().split(/\s+/).slice(-8).join(" ");
  const selection = {
    source: source.slice(0, 400),
    line: text.slice(0, start).split(/\r\n|\n|\r/).length,
    length: source.length,
    words: words?.slice(0, 400),
    through,
  };
  return {
    selection,
    start,
    shown: (words ?? first.textContent).slice(0, 160) + (through ? ` … ${through}` : ""),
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
  return (
    first &&
    targetOf(
      text,
      first,
      last,
      first === last ? selection.toString().trim() || undefined : undefined,
    )
  );
}

const WORD_CHARACTER = /[\p{L}\p{N}]/u;

/** Where a quote of the source shows in its rendered block, going by letters and digits alone. */
export function rangeOfQuote(block: HTMLElement, quote: string): Range | undefined {
  const places: [Node, number][] = [];
  let letters = "";
  const walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    for (const [index, character] of (node.textContent ?? "").split("").entries()) {
      if (!WORD_CHARACTER.test(character)) continue;
      letters += character;
      places.push([node, index]);
    }
  }
  const wanted = quote
    .replace(/\]\([^)]*\)?/g, "")
    .split("")
    .filter((character) => WORD_CHARACTER.test(character))
    .join("");
  const index = wanted ? letters.indexOf(wanted) : -1;
  const [from, to] = [places[index], places[index + wanted.length - 1]];
  if (!from || !to) return undefined;
  const range = new Range();
  range.setStart(...from);
  range.setEnd(to[0], to[1] + 1);
  return range;
}
