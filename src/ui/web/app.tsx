import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { ViewThread } from "../view.js";
import { Article } from "./article.js";
import { blockAt, focusBlock } from "./blocks.js";
import { type Connection, type Page, useConnection } from "./connection.js";
import { type Filter, Filters, passes } from "./filters.js";
import { Help, useKeys } from "./keys.js";
import { Margin } from "./margin.js";
import { SelectionButton } from "./new-comment.js";
import { Outline } from "./outline.js";
import { useStored } from "./stored.js";
import { ThreadCard } from "./thread-card.js";
import { ThreadList } from "./thread-list.js";
import { Notices, Toolbar } from "./toolbar.js";
import { useDraft } from "./use-draft.js";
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

function reveal({ id, start }: ViewThread): void {
  focusBlock(blockAt(start), "center");
  const card = document.getElementById(`thread-${id}`);
  card?.focus({ preventScroll: true });
  // In a narrow window the threads scroll by themselves.
  card?.parentElement?.scrollTo(0, card.offsetTop - 8);
}

function Review({ page, connection }: { page: Page; connection: Connection }): JSX.Element {
  const { view } = page;
  const { perform } = connection;
  const [isDark, toggleTheme] = useTheme();
  const [filter, setFilter] = useState<Filter>({});
  const [active, setActive] = useState<{ file: number; id: string; isJump?: boolean }>();
  const activeId = active?.file === page.file ? active.id : undefined;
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

  const pick = (id: string): void => {
    setActive({ file: page.file, id });
    if (view.threads.some((thread) => thread.id === id && thread.unread))
      void perform({ type: "read", id });
  };
  const step = (direction: 1 | -1): void => {
    const index = threads.findIndex(({ id }) => id === activeId);
    const next = threads.at(
      (index < 0 ? Math.min(direction, 0) : index + direction) % threads.length,
    );
    if (next) reveal(next);
  };
  const jump = (file: number, id: string): void => {
    showOutline(false);
    connection.showFile(file);
    setActive({ file, id, isJump: true });
  };
  // A jump to another file has to wait until that file is on the page.
  useEffect(() => {
    const thread = active?.isJump && threads.find(({ id }) => id === activeId);
    if (!thread) return;
    reveal(thread);
    pick(thread.id);
  }, [active, activeId]);
  const comment = (chosen?: HTMLElement): void => {
    showOutline(false);
    draft.begin(chosen);
  };
  const showHelp = (): void => help.current?.showModal();
  useKeys({ comment, step, help: showHelp });

  const cards = threads.map((thread) => (
    <ThreadCard
      key={`${page.file} ${thread.id}`}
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
    setActive(undefined);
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
      <Filters page={page} filter={filter} onChange={changeFilter} perform={perform} />
      <Notices page={page} connection={connection} />
      <div class="panels">
        <div class={isOutlineShown ? "side shown" : "side"}>
          <ThreadList
            files={page.files}
            filter={filter}
            active={{ file: page.file, id: activeId }}
            onGo={jump}
          />
          <Outline
            page={page}
            onFile={connection.showFile}
            onGo={() => showOutline(false)}
            onComment={comment}
          />
        </div>
        <main class="scroller" key={page.file}>
          <Article
            page={page}
            threads={threads}
            activeId={activeId}
            isDark={isDark}
            onPick={pick}
          />
          <Margin>
            {cards.length > 0 ? (
              cards
            ) : (
              <p class="empty">
                {view.threads.length > 0
                  ? "No thread matches the filters."
                  : "No threads. Select some text to comment."}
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
    <p class="empty">{isLost ? "spec-review has stopped." : "Loading…"}</p>
  );
}
