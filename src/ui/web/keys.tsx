import type { JSX, Ref } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { allBlocks, blockOf, focusBlock } from "./blocks.js";
import { cardInView, currentPlace, scroller } from "./place.js";

export interface KeyActions {
  comment(block?: HTMLElement): void;
  step(direction: 1 | -1): void;
  list(): void;
  leave(): void;
  help(): void;
  notify(text: string): void;
}

const HELP = [
  ["j k", "Next or previous block"],
  ["J K", "Extend the selection by a block"],
  ["c", "Comment on the selection, or the block"],
  ["s", "Comment on the section"],
  ["n p", "Next or previous thread, in any file"],
  ["t", "Go to the list of threads; j and k move, Enter opens"],
  ["d", "Next change since the last round"],
  ["r e w", "Reply, resolve or reopen, won't fix"],
  ["a 1 2 3 4", "Accept the suggestion, or choose an option"],
  ["Ctrl+Enter", "Send"],
  ["Esc", "Leave a text box, the list or the thread"],
];

/** Browsers send these to what has the focus, and neither the body nor a bar scrolls. */
const SCROLL_KEYS = ["PageDown", "PageUp", "Home", "End", "ArrowDown", "ArrowUp"];

export const currentBlock = (): HTMLElement | undefined => currentPlace().block;

function move(direction: 1 | -1, extend: boolean): void {
  const blocks = allBlocks().filter((block) => block.checkVisibility());
  const { block: current, isChosen } = currentPlace();
  const next = current && (isChosen ? blocks[blocks.indexOf(current) + direction] : current);
  const selection = getSelection();
  if (!current || !next || !selection) return;
  const anchor = (isChosen && !selection.isCollapsed && blockOf(selection.anchorNode)) || current;
  focusBlock(next);
  const isForward = blocks.indexOf(next) >= blocks.indexOf(anchor);
  if (extend)
    selection.setBaseAndExtent(
      anchor,
      isForward ? 0 : anchor.childNodes.length,
      next,
      isForward ? next.childNodes.length : 0,
    );
  else selection.removeAllRanges();
}

export function useKeys(actions: KeyActions): void {
  useLayoutEffect(() => {
    const around = (): [HTMLElement[], HTMLElement[]] => {
      const blocks = allBlocks();
      const index = blocks.indexOf(currentBlock() as HTMLElement) + 1;
      return [blocks.slice(0, index), blocks.slice(index)];
    };
    const press = (key: string) => (): void => {
      const card = cardInView();
      if (card) card.querySelector<HTMLElement>(`[data-key="${key}"]`)?.click();
      else actions.notify("No thread is chosen here. Press n for the next one.");
    };
    const bindings: Record<string, () => void> = {
      j: () => move(1, false),
      k: () => move(-1, false),
      J: () => move(1, true),
      K: () => move(-1, true),
      c: () => actions.comment(),
      s: () => actions.comment(around()[0].findLast((block) => /^H\d$/.test(block.tagName))),
      n: () => actions.step(1),
      p: () => actions.step(-1),
      d: () =>
        focusBlock(
          around()
            .reverse()
            .flat()
            .find((block) => block.matches(".changed, .reworded")),
          "center",
        ),
      ...Object.fromEntries([..."rewa1234"].map((key) => [key, press(key)])),
      t: actions.list,
      Escape: actions.leave,
      "?": actions.help,
    };
    const onKeyDown = (event: KeyboardEvent): void => {
      const target = event.target as Element;
      if (SCROLL_KEYS.includes(event.key) && target.matches("body, .bar button"))
        scroller().focus({ preventScroll: true });
      const binding = bindings[event.key];
      if (
        !binding ||
        event.defaultPrevented ||
        event.ctrlKey ||
        event.metaKey ||
        event.altKey ||
        target.closest("textarea, form, dialog")
      )
        return;
      event.preventDefault();
      binding();
    };
    document.addEventListener("keydown", onKeyDown);
    return () => document.removeEventListener("keydown", onKeyDown);
  }, [actions]);
}

export function Help({ dialog }: { dialog: Ref<HTMLDialogElement> }): JSX.Element {
  return (
    <dialog ref={dialog} aria-label="Keys">
      <dl>
        {HELP.map(([keys = "", meaning]) => (
          <div key={keys}>
            <dt>
              {keys.split(" ").map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
      </dl>
      <p>Tab reaches every button.</p>
      <button type="button" onClick={(event) => event.currentTarget.closest("dialog")?.close()}>
        Close
      </button>
    </dialog>
  );
}
