import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import type { Rewording } from "../changes.js";
import type { ViewThread } from "../view.js";
import { type Address, addressOfLink, hrefOf, readAddress } from "./address.js";
import { allBlocks, blockAt, blockOf, focusBlock, rangeOfQuote, startOf } from "./blocks.js";
import type { Page } from "./connection.js";
import { renderHeavy } from "./heavy.js";
import { quoted } from "./place.js";
import { showRewordings } from "./rewordings.js";

interface Props {
  page: Page;
  threads: ViewThread[];
  activeId: string | undefined;
  isDark: boolean;
  onPick(id: string | undefined): void;
  onGo(address: Address): void;
}

/** Replaces the document, and keeps what the reader was looking at in the same place. */
function replaceKeepingPlace(article: HTMLElement, html: string, rewordings: Rewording[]): void {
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
  showRewordings(article, rewordings);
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

function markBlocks(
  { view, quotes }: Page,
  threads: ViewThread[],
  activeId: string | undefined,
): void {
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
  for (const id of quoted.keys()) if (id) quoted.delete(id);
  const highlights = { quoted: new Highlight(), active: new Highlight() };
  for (const { id, start, quote, status } of threads.toReversed()) {
    const block = blockAt(start, blocks);
    if (!block || (status !== "OPEN" && id !== activeId)) continue;
    block.dataset.thread = id;
    const range = quote && rangeOfQuote(block, quote, quotes[id]);
    if (range) quoted.set(`thread-${id}`, range);
    if (range) highlights[id === activeId ? "active" : "quoted"].add(range);
  }
  for (const [name, highlight] of Object.entries(highlights)) CSS.highlights.set(name, highlight);
}

function markLinks({ view, files }: Page): void {
  const paths = files.map(({ path }) => path);
  for (const link of document.querySelectorAll<HTMLElement>("article [data-link]")) {
    const address = addressOfLink(link.dataset.link ?? "", view.path, paths);
    if (address) link.setAttribute("href", hrefOf(address));
    else link.removeAttribute("href");
  }
}

/** The thread whose words were clicked, or else the block's. Where several share them, the next. */
function threadAt({ x, y, target }: MouseEvent, { threads, activeId }: Props): string | undefined {
  const hit = threads.filter(({ id }) =>
    [...(quoted.get(`thread-${id}`)?.getClientRects() ?? [])].some(
      ({ left, right, top, bottom }) => left <= x && x <= right && top <= y && y <= bottom,
    ),
  );
  const next = hit[hit.findIndex(({ id }) => id === activeId) + 1] ?? hit[0];
  return next?.id ?? blockOf(target as Node)?.dataset.thread;
}

export function Article(props: Props): JSX.Element {
  const { page, threads, activeId, isDark, onPick, onGo } = props;
  const article = useRef<HTMLElement>(null);
  const { html } = page.document;
  const { rewordings } = page.view;
  useLayoutEffect(
    () => void (article.current && replaceKeepingPlace(article.current, html, rewordings)),
    [html, JSON.stringify(rewordings)],
  );
  useLayoutEffect(() => markBlocks(page, threads, activeId), [page, threads, activeId]);
  useLayoutEffect(() => markLinks(page), [page]);
  useEffect(() => void (article.current && renderHeavy(article.current, isDark)), [html, isDark]);

  useLayoutEffect(() => {
    const onClick = (event: MouseEvent): void => {
      const link = (event.target as Element).closest<HTMLAnchorElement>("a[data-link][href]");
      if (!link) {
        if (!getSelection()?.isCollapsed) return;
        // The keys go on from the block that was clicked.
        const block = blockOf(event.target as Node);
        block?.setAttribute("tabindex", "-1");
        block?.focus({ preventScroll: true });
        onPick(threadAt(event, props));
        return;
      }
      // With a modifier, the browser opens it in a new tab or window.
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      onGo(readAddress(link.search));
    };
    article.current?.addEventListener("click", onClick);
    return () => article.current?.removeEventListener("click", onClick);
  });

  return <article ref={article} aria-label="Document" />;
}
