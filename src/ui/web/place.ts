// Where the reader is. Every key starts from here, so that none acts on what is off screen.
import { allBlocks, blockAt, blockOf } from "./blocks.js";

/** The words that each card is about, by the card's id. A new comment's card has the id "". */
export const quoted = new Map<string, Range>();

export const scroller = (): HTMLElement => document.querySelector(".scroller") as HTMLElement;
export const cardOf = (id: string): HTMLElement | null => document.getElementById(`thread-${id}`);

export function blockOfCard(card: HTMLElement, blocks = allBlocks()): HTMLElement | undefined {
  return blockAt(Number(card.dataset.at), blocks);
}

/** What a card stands beside: its words, since a listing may be taller than the window, or else its block. */
export function anchorOf(card: HTMLElement, blocks = allBlocks()): DOMRect {
  const block = blockOfCard(card, blocks);
  const range = quoted.get(card.id);
  const words = range && block?.contains(range.startContainer) && range.getClientRects()[0];
  const folded = block?.closest("details:not([open])")?.getBoundingClientRect();
  return folded ?? (words || (block ?? scroller()).getBoundingClientRect());
}

/** A sliver at the edge of the window does not count. */
export function isInView({ top, bottom }: DOMRect): boolean {
  const view = scroller().getBoundingClientRect();
  return bottom > view.top + 12 && top < view.bottom - 12;
}

export const isShown = (element: HTMLElement): boolean =>
  element.checkVisibility() && isInView(element.getBoundingClientRect());

/** Leaves the page still if the box is in full view, and else brings it to the upper third. */
export function scrollToBox({ top, bottom }: DOMRect): void {
  const view = scroller().getBoundingClientRect();
  if (top < view.top || bottom > view.bottom)
    scroller().scrollTop += top - view.top - view.height / 3;
}

/** A list item that holds a list begins far above its last child, so the child counts. */
export function firstInView(): HTMLElement | undefined {
  const shown = allBlocks().filter(isShown);
  const { top } = scroller().getBoundingClientRect();
  const whole = shown.find((block) => block.getBoundingClientRect().top >= top - 1);
  const cut = shown.findLast((block) => block.getBoundingClientRect().top < top - 1);
  const fillsHalf = cut && cut.getBoundingClientRect().bottom > top + scroller().clientHeight / 2;
  return fillsHalf && !cut.contains(whole ?? null) ? cut : (whole ?? cut);
}

/** The active thread's card, while it can be seen. */
export function cardInView(): HTMLElement | undefined {
  const card = document.querySelector<HTMLElement>(".card.active[id^=thread-]");
  return card?.checkVisibility() && (isShown(card) || isInView(anchorOf(card))) ? card : undefined;
}

export interface Place {
  block: HTMLElement | undefined;
  /** The card of the thread that the reader is at. */
  card?: HTMLElement;
  /** Whether the reader went to the block, and did not merely scroll past it. */
  isChosen: boolean;
}

/** The focused block or the active thread while it is on screen, and else the first block in view. */
export function currentPlace(): Place {
  const focused = blockOf(document.activeElement);
  const card = cardInView();
  const own = card && blockOfCard(card);
  if (focused && focused !== own && isShown(focused)) return { block: focused, isChosen: true };
  if (own && isShown(own)) return { block: own, card, isChosen: true };
  return { block: focused && isShown(focused) ? focused : firstInView(), card, isChosen: false };
}

/** The index among `cards` of the next or previous one, which is out of range at either end. */
export function indexFromPlace(cards: HTMLElement[], direction: 1 | -1): number {
  const { block, card, isChosen } = currentPlace();
  if (card) return cards.indexOf(card) + direction;
  const blocks = allBlocks();
  const edge = Math.max(
    scroller().getBoundingClientRect().top,
    (isChosen && block?.getBoundingClientRect().top) || 0,
  );
  const above = cards.filter((each) => anchorOf(each, blocks).bottom <= edge + 1).length;
  return direction > 0 ? above : above - 1;
}
