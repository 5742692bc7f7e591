import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { allBlocks } from "./blocks.js";
import { anchorOf, blockOfCard, isShown, scroller, scrollToBox } from "./place.js";

const GAP = 8;

/** The card in hand: a new comment's, or else the active thread's. */
const activeCard = (): HTMLElement | null =>
  document.querySelector(".card.draft.active") ?? document.querySelector(".card.active");

/** In a narrow window the card in hand is shown alone, below the text. */
const isBelowText = (margin: HTMLElement): boolean =>
  getComputedStyle(margin).position === "absolute";

/** Puts each card level with its text. The active one gets its place, and the others make room. */
export function alignCards(): void {
  const margin = document.querySelector<HTMLElement>(".margin");
  if (!margin) return;
  scroller().style.marginBottom = isBelowText(margin) ? `${margin.offsetHeight}px` : "";
  if (isBelowText(margin)) return;
  const cards = [...margin.querySelectorAll<HTMLElement>(".card")];
  const blocks = allBlocks();
  const origin = margin.getBoundingClientRect().top;
  const heights = cards.map((card) => card.offsetHeight + GAP);
  const tops = cards.map((card) => anchorOf(card, blocks).top - origin);
  const active = activeCard();
  const pivot = active ? cards.indexOf(active) : -1;
  const block = active && blockOfCard(active, blocks);
  // While its block is on screen, the active card is too. This is how far it may still be pushed down.
  let room = Number.POSITIVE_INFINITY;
  if (block && isShown(block)) {
    const view = scroller().getBoundingClientRect();
    const lowest = view.bottom - origin - (heights[pivot] ?? 0);
    const highest = view.top - origin + GAP;
    if (highest <= lowest) tops[pivot] = Math.max(highest, Math.min(tops[pivot] ?? 0, lowest));
    room = Math.max(0, lowest - (tops[pivot] ?? 0));
  }
  for (let index = pivot - 1; index >= 0; index--)
    tops[index] = Math.min(tops[index] ?? 0, (tops[index + 1] ?? 0) - (heights[index] ?? 0));
  let floor = Math.min(GAP, (tops[0] ?? 0) + room);
  cards.forEach((card, index) => {
    const top = Math.max(tops[index] ?? 0, floor);
    card.style.setProperty("--top", `${top}px`);
    floor = top + (heights[index] ?? 0);
  });
  margin.style.setProperty("--height", `${floor}px`);
}

export function Margin({ children }: { children: ComponentChildren }): JSX.Element {
  const margin = useRef<HTMLElement>(null);
  const shown = useRef<HTMLElement | null>(null);
  useLayoutEffect(() => {
    alignCards();
    const card = activeCard();
    // A card that comes up below the text must not hide the words that it is about.
    if (card && card !== shown.current && margin.current && isBelowText(margin.current)) {
      margin.current.scrollTop = 0;
      const anchor = anchorOf(card);
      if (anchor.height < scroller().clientHeight) scrollToBox(anchor);
    }
    shown.current = card;
    // Diagrams, images and reply boxes all change heights later.
    const observer = new ResizeObserver(alignCards);
    for (const element of document.querySelectorAll("article, .card, .panels"))
      observer.observe(element);
    return () => observer.disconnect();
  });
  return (
    <aside ref={margin} class="margin" aria-label="Threads">
      {children}
    </aside>
  );
}
