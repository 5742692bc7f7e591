import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { allBlocks, blockAt } from "./blocks.js";

const GAP = 8;

/** Puts each card level with its text. The active one gets its place, and the others make room. */
function align(margin: HTMLElement): void {
  const cards = [...margin.querySelectorAll<HTMLElement>(".card")];
  const blocks = allBlocks();
  const origin = margin.getBoundingClientRect().top;
  const heights = cards.map((card) => card.offsetHeight + GAP);
  const tops = cards.map((card) => {
    const block = blockAt(Number(card.dataset.at), blocks);
    return (
      ((block?.closest("details:not([open])") ?? block)?.getBoundingClientRect().top ?? origin) -
      origin
    );
  });
  const pivot =
    cards.findIndex((card) => card.matches(".draft")) + 1 ||
    cards.findIndex((card) => card.matches(".active")) + 1;
  for (let index = pivot - 2; index >= 0; index--)
    tops[index] = Math.min(tops[index] ?? 0, (tops[index + 1] ?? 0) - (heights[index] ?? 0));
  let floor = GAP;
  cards.forEach((card, index) => {
    const top = Math.max(tops[index] ?? 0, floor);
    card.style.setProperty("--top", `${top}px`);
    floor = top + (heights[index] ?? 0);
  });
  margin.style.setProperty("--height", `${floor}px`);
}

export function Margin({ children }: { children: ComponentChildren }): JSX.Element {
  const margin = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const { current } = margin;
    if (!current) return undefined;
    align(current);
    // Diagrams, images and reply boxes all change heights later.
    const observer = new ResizeObserver(() => align(current));
    for (const element of document.querySelectorAll("article, .card")) observer.observe(element);
    return () => observer.disconnect();
  });
  return (
    <aside ref={margin} class="margin" aria-label="Threads">
      {children}
    </aside>
  );
}
