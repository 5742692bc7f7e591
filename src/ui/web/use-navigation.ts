import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { type Address, hrefOf, readAddress } from "./address.js";
import { blockAt, blockOf, focusBlock, startOf } from "./blocks.js";
import type { Connection, Page } from "./connection.js";
import { alignCards } from "./margin.js";
import { anchorOf, blockOfCard, cardOf, firstInView, scroller, scrollToBox } from "./place.js";

/** `start` is the offset of a section in the outline. */
export type Destination = Address & { start?: number };

export interface Navigation {
  activeId: string | undefined;
  /** Makes a thread the active one, and leaves the page where it is. */
  pick(id: string | undefined): void;
  /** Back returns from it, unless it is only a step within the file. */
  go(destination: Destination, options?: { isStep: boolean }): void;
}

/** Browsers restore only the window's own scrolling, so each entry of the history keeps this. */
interface Scroll {
  start: number;
  below: number;
}

const belowTop = (block: HTMLElement): number =>
  block.getBoundingClientRect().top - scroller().getBoundingClientRect().top;

function saveScroll(): void {
  const block = firstInView();
  if (block) history.replaceState({ start: startOf(block), below: belowTop(block) }, "");
}

function restoreScroll({ start, below }: Scroll): void {
  const block = blockAt(start);
  block?.closest("details")?.setAttribute("open", "");
  if (block) scroller().scrollTop += belowTop(block) - below;
}

function findHeading(fragment: string): HTMLElement | undefined {
  const element = [fragment, fragment.toLowerCase()]
    .map((name) => `user-content-${name}`)
    .map((name) => document.getElementById(name) ?? document.getElementsByName(name)[0])
    .find(Boolean);
  return element && (blockOf(element) ?? element);
}

function scrollTo({ thread, heading, start }: Destination): void {
  const card = thread && cardOf(thread);
  if (card) {
    blockOfCard(card)?.closest("details")?.setAttribute("open", "");
    scrollToBox(anchorOf(card));
  } else if (start !== undefined) focusBlock(blockAt(start), "start");
  else if (heading) focusBlock(findHeading(heading), "start");
  else scroller().scrollTop = 0;
}

/** Keeps the file, the active thread and the scroll position in step with the browser's history. */
export function useNavigation({ view }: Page, connection: Connection): Navigation {
  const { isLoading, showFile, perform, setNotice } = connection;
  const [destination, setDestination] = useState<Destination>(readAddress);
  const [thread, setThread] = useState(destination.thread);
  const activeId = isLoading ? undefined : thread;
  const last = useRef<{ destination: Destination; revision: string }>(undefined);
  const saving = useRef<number>(undefined);

  const pick = (id: string | undefined): void => {
    setThread(id);
    if (!view.isOver && id && view.threads.some((each) => each.id === id && each.unread))
      void perform({ type: "read", id });
  };
  const leaveFor = (next: Destination): void => {
    clearTimeout(saving.current);
    showFile(next.file);
    setDestination(next);
    setThread(next.thread);
  };
  const canShow = (file: string): boolean => {
    if (file === view.path || !view.isOver) return true;
    setNotice("This review has ended, so no other file can be shown.");
    return false;
  };
  const go: Navigation["go"] = (next, options) => {
    if (!canShow(next.file)) return;
    const href = hrefOf(next);
    if (!isLoading) saveScroll();
    if (options?.isStep && next.file === view.path) history.replaceState(null, "", href);
    else history.pushState(null, "", href);
    leaveFor(next);
  };

  useLayoutEffect(() => {
    const save = (): void => void (isLoading || saveScroll());
    // Browsers limit how often the history may be written.
    const saveSoon = (): void => {
      clearTimeout(saving.current);
      saving.current = window.setTimeout(save, 150);
    };
    const listening = new AbortController();
    const { signal } = listening;
    addEventListener("scroll", saveSoon, { signal, capture: true });
    addEventListener("beforeunload", save, { signal });
    addEventListener("popstate", () => canShow(readAddress().file) && leaveFor(readAddress()), {
      signal,
    });
    return () => listening.abort();
  });

  useLayoutEffect(() => {
    if (isLoading) return;
    // The file changed by itself: it was renamed if the text is the same, and else deleted.
    const isDeleted =
      last.current?.destination === destination && last.current.revision !== view.revision;
    scroller().focus({ preventScroll: true });
    if (isDeleted) {
      history.replaceState(null, "");
      return setThread(undefined);
    }
    if (history.state) restoreScroll(history.state);
    else scrollTo(destination);
    alignCards();
    if (thread) cardOf(thread)?.focus({ preventScroll: true });
  }, [destination, isLoading, view.path]);

  useLayoutEffect(() => {
    if (isLoading) return;
    const heading = thread || destination.file !== view.path ? undefined : destination.heading;
    const href = hrefOf({ file: view.path, thread, heading });
    if (href !== location.search) history.replaceState(history.state, "", href);
    last.current = { destination, revision: view.revision };
  }, [destination, isLoading, thread, view.path, view.revision]);

  return { activeId, pick, go };
}
