import type { JSX, Ref } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { allBlocks, blockOf, focusBlock } from "./blocks.js";

export interface KeyActions {
  comment(block?: HTMLElement): void;
  step(direction: 1 | -1): void;
  help(): void;
}

const HELP = [
  ["j k", "Next or previous block"],
  ["J K", "Extend the selection by a block"],
  ["c", "Comment on the selection, or the block"],
  ["s", "Comment on the section"],
  ["n p", "Next or previous thread"],
  ["d", "Next change since the last round"],
  ["r e w", "Reply, resolve or reopen, won't fix"],
  ["a 1 2 3 4", "Accept the suggestion, or choose an option"],
  ["Ctrl+Enter", "Send"],
  ["Esc", "Leave a text box"],
];

/** The focused block, or else the first in view. */
export function currentBlock(): HTMLElement | undefined {
  const top = document.querySelector(".scroller")?.getBoundingClientRect().top ?? 0;
  return (
    blockOf(document.activeElement) ??
    allBlocks().find((block) => block.getBoundingClientRect().top >= top)
  );
}

function move(direction: 1 | -1, extend: boolean): void {
  const blocks = allBlocks().filter((block) => block.offsetParent);
  const current = currentBlock();
  const next =
    current &&
    (blockOf(document.activeElement) ? blocks[blocks.indexOf(current) + direction] : current);
  const selection = getSelection();
  if (!current || !next || !selection) return;
  const anchor = (!selection.isCollapsed && blockOf(selection.anchorNode)) || current;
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
    const press = (key: string) => (): void =>
      document.querySelector<HTMLElement>(`.card.active [data-key="${key}"]`)?.click();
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
            .find((block) => block.matches(".changed")),
          "center",
        ),
      ...Object.fromEntries([..."rewa1234"].map((key) => [key, press(key)])),
      "?": actions.help,
    };
    const onKeyDown = (event: KeyboardEvent): void => {
      const binding = bindings[event.key];
      if (
        !binding ||
        event.ctrlKey ||
        event.metaKey ||
        event.altKey ||
        (event.target as Element).closest("textarea, select, dialog")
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
