import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { Article } from "./article.js";
import { type Connection, type Page, useConnection } from "./connection.js";
import { type Filter, Filters, passes } from "./filters.js";
import { Help, useKeys } from "./keys.js";
import { Margin } from "./margin.js";
import { SelectionButton } from "./new-comment.js";
import { Outline } from "./outline.js";
import { cardOf, indexFromPlace, isInView, quoted, scroller } from "./place.js";
import { useStored } from "./stored.js";
import { ThreadCard } from "./thread-card.js";
import { focusThreadList, ThreadList } from "./thread-list.js";
import { Notices, Toolbar } from "./toolbar.js";
import { useDraft } from "./use-draft.js";
import { type Destination, useNavigation } from "./use-navigation.js";
import { WorkPanel } from "./work-panel.js";

function useTheme(): [isDark: boolean, toggle: () => void] {
  const [chosen, choose] = useStored<boolean>("dark");
  const isDark = chosen ?? matchMedia("(prefers-color-scheme: dark)").matches;
  useLayoutEffect(
    () => document.documentElement.style.setProperty("color-scheme", isDark ? "dark" : "light"),
    [isDark],
  );
  return [isDark, () => choose(!isDark)];
}

/** The first thread of the files after this one, or the last of those before it, coming round to its own. */
function threadBeyond(
  { files, file }: Page,
  filter: Filter,
  direction: 1 | -1,
): Destination | undefined {
  const [before, own, after] = [
    files.slice(0, file),
    files.slice(file, file + 1),
    files.slice(file + 1),
  ];
  return (direction > 0 ? [...after, ...before, ...own] : [...own, ...after, ...before])
    .flatMap(({ path, threads }) =>
      threads
        .filter((thread) => passes(thread, filter))
        .sort((a, b) => a.start - b.start)
        .map(({ id }) => ({ file: path, thread: id })),
    )
    .at(direction > 0 ? 0 : -1);
}

function Review({ page, connection }: { page: Page; connection: Connection }): JSX.Element {
  const { view } = page;
  const { perform } = connection;
  const [isDark, toggleTheme] = useTheme();
  const [filter, setFilter] = useState<Filter>({});
  const navigation = useNavigation(page, connection);
  const { activeId, pick } = navigation;
  const [isOutlineShown, showOutline] = useState(false);
  const draft = useDraft(page, perform);
  const help = useRef<HTMLDialogElement>(null);
  // The thread in hand stays, even when reading or resolving it takes it out of the filter.
  const threads = useMemo(
    () =>
      view.threads
        .filter((thread) => thread.id === activeId || passes(thread, filter))
        .sort((a, b) => a.start - b.start),
    [view, filter, activeId],
  );
  useLayoutEffect(
    () => document.querySelector("title")?.replaceChildren(`(${view.counts.open}) ${view.path}`),
    [view],
  );

  const go: typeof navigation.go = (destination, options) => {
    showOutline(false);
    connection.setNotice(undefined);
    navigation.go(destination, options);
  };
  const step = (direction: 1 | -1): void => {
    if (connection.isLoading) return;
    const shown = threads.flatMap(({ id }) => cardOf(id) ?? []);
    const own = threads[indexFromPlace(shown, direction)];
    const next = own ? { file: view.path, thread: own.id } : threadBeyond(page, filter, direction);
    if (next) go(next, { isStep: true });
  };
  const comment = (chosen?: HTMLElement): void => {
    showOutline(false);
    const selection = getSelection();
    const range = selection?.isCollapsed === false && selection.getRangeAt(0).cloneRange();
    quoted.delete("");
    // Words that were selected and then scrolled away from are not where the reader is.
    if (range && isInView(range.getBoundingClientRect())) quoted.set("", range);
    else selection?.removeAllRanges();
    draft.begin(chosen);
  };
  const showHelp = (): void => help.current?.showModal();
  const list = (): void => {
    showOutline(true);
    // In a narrow window it cannot take the focus until it is shown.
    requestAnimationFrame(focusThreadList);
    focusThreadList();
  };
  const leave = (): void => {
    if (!document.activeElement?.closest(".side")) pick(undefined);
    showOutline(false);
    scroller().focus({ preventScroll: true });
  };
  useKeys({ comment, step, list, leave, help: showHelp, notify: connection.setNotice });

  const cards = threads.map((thread) => (
    <ThreadCard
      key={`${view.path} ${thread.id}`}
      thread={thread}
      page={page}
      isActive={thread.id === activeId}
      perform={perform}
      onPick={pick}
    />
  ));
  if (draft.card)
    cards.splice(threads.filter(({ start }) => start <= draft.at).length, 0, draft.card);
  const changeFilter = (next: Filter): void => {
    pick(undefined);
    setFilter(next);
  };
  return (
    <>
      <Toolbar
        page={page}
        connection={connection}
        onOutline={() => showOutline(!isOutlineShown)}
        onTheme={toggleTheme}
        onHelp={showHelp}
      />
      <Filters
        page={page}
        filter={filter}
        onChange={changeFilter}
        onStep={step}
        perform={perform}
      />
      <Notices page={page} connection={connection} />
      <div class="panels">
        <div class={isOutlineShown ? "side shown" : "side"}>
          <ThreadList
            files={page.files}
            filter={filter}
            active={{ file: view.path, thread: activeId }}
            onGo={go}
          />
          <Outline
            page={page}
            onFile={(file) => go({ file })}
            onGo={(start) => go({ file: view.path, start })}
            onComment={comment}
          />
        </div>
        <main class="scroller" key={view.path} tabIndex={-1}>
          <Article
            page={page}
            threads={threads}
            activeId={activeId}
            isDark={isDark}
            onPick={pick}
            onGo={go}
          />
          <Margin>
            {cards.length > 0 ? (
              cards
            ) : (
              <p class="empty">
                {view.threads.length > 0
                  ? "No thread matches the filters."
                  : "No threads in this file. Select some text to comment."}
              </p>
            )}
          </Margin>
        </main>
      </div>
      {view.work && <WorkPanel work={view.work} perform={perform} />}
      <SelectionButton onClick={() => comment()} />
      <Help dialog={help} />
    </>
  );
}

export function App(): JSX.Element {
  const connection = useConnection();
  const { page, isLost } = connection;
  return page ? (
    <Review page={page} connection={connection} />
  ) : (
    <p class="empty">{isLost ? "This review has ended." : "Loading…"}</p>
  );
}
