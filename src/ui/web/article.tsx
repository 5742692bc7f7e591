import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import type { ViewThread } from "../view.js";
import { allBlocks, blockAt, blockOf, focusBlock, rangeOfQuote, startOf } from "./blocks.js";
import type { Page } from "./connection.js";
import { renderHeavy } from "./heavy.js";

interface Props {
  page: Page;
  threads: ViewThread[];
  activeId: string | undefined;
  isDark: boolean;
  onPick(id: string): void;
}

/** Replaces the document, and keeps what the reader was looking at in the same place. */
function replaceKeepingPlace(article: HTMLElement, html: string): void {
  const scroller = article.closest(".scroller") as HTMLElement;
  const top = scroller.getBoundingClientRect().top;
  const describe = (block: HTMLElement): { text: string | null; start: number; y: number } => ({
    text: block.textContent,
    start: startOf(block),
    y: block.getBoundingClientRect().top,
  });
  const landmarks = allBlocks()
    .filter((block) => block.getBoundingClientRect().top >= top)
    .slice(0, 8)
    .map(describe);
  const focused = blockOf(document.activeElement);
  const opened = [...article.querySelectorAll("details")].map(({ open }) => open);
  const wasScrolled = scroller.scrollTop > 0;
  article.innerHTML = html;
  for (const [index, details] of article.querySelectorAll("details").entries())
    details.open ||= opened[index] ?? false;

  const blocks = allBlocks();
  const twinOf = ({
    text,
    start,
  }: {
    text: string | null;
    start: number;
  }): HTMLElement | undefined =>
    blocks
      .filter((block) => block.textContent === text)
      .sort((a, b) => Math.abs(startOf(a) - start) - Math.abs(startOf(b) - start))[0];
  if (focused) focusBlock(twinOf(describe(focused)) ?? blockAt(startOf(focused), blocks));
  const landmark = landmarks.find(twinOf);
  if (landmark && wasScrolled)
    scroller.scrollTop += (twinOf(landmark)?.getBoundingClientRect().top ?? 0) - landmark.y;
}

function markBlocks({ view }: Page, threads: ViewThread[], activeId: string | undefined): void {
  const blocks = allBlocks();
  for (const block of blocks) {
    const start = startOf(block);
    // An item begins at its bullet, a little before the text that changed.
    const next = block.tagName === "LI" ? start + 6 : start;
    block.classList.toggle(
      "changed",
      view.changed.some((span) => span.start <= next && start < span.end),
    );
    delete block.dataset.thread;
  }
  const highlights = { quoted: new Highlight(), active: new Highlight() };
  for (const { id, start, quote, status } of threads.toReversed()) {
    const block = blockAt(start, blocks);
    if (!block || (status !== "OPEN" && id !== activeId)) continue;
    block.dataset.thread = id;
    const range = quote && rangeOfQuote(block, quote);
    if (range) highlights[id === activeId ? "active" : "quoted"].add(range);
  }
  for (const [name, highlight] of Object.entries(highlights)) CSS.highlights.set(name, highlight);
}

export function Article({ page, threads, activeId, isDark, onPick }: Props): JSX.Element {
  const article = useRef<HTMLElement>(null);
  const { html } = page.document;
  useLayoutEffect(
    () => void (article.current && replaceKeepingPlace(article.current, html)),
    [html],
  );
  useLayoutEffect(() => markBlocks(page, threads, activeId), [page, threads, activeId]);
  useEffect(() => void (article.current && renderHeavy(article.current, isDark)), [html, isDark]);

  useEffect(() => {
    const onClick = (event: MouseEvent): void => {
      const fragment = (event.target as Element)
        .closest("a[href^='#']")
        ?.getAttribute("href")
        ?.slice(1);
      const id = blockOf(event.target as Node)?.dataset.thread;
      if (fragment === undefined) return void (id && getSelection()?.isCollapsed && onPick(id));
      event.preventDefault();
      const name = `user-content-${decodeURIComponent(fragment)}`;
      (document.getElementById(name) ?? document.getElementsByName(name)[0])?.scrollIntoView({
        block: "center",
      });
    };
    article.current?.addEventListener("click", onClick);
    return () => article.current?.removeEventListener("click", onClick);
  }, [onPick]);

  return <article ref={article} aria-label="Document" />;
}
