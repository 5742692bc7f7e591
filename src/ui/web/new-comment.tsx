import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { SEVERITIES, type Severity } from "../../threads/thread.js";
import { findBlock } from "../selection.js";
import type { Draft } from "../view.js";
import { blockOf } from "./blocks.js";
import { Composer } from "./composer.js";

interface Props {
  draft: Draft;
  /** The document's text, in which the draft's block may have moved. */
  text: string;
  isGone: boolean;
  problem: string | undefined;
  onChange(draft: Draft | undefined): void;
  onSubmit(): Promise<unknown>;
}

export function positionOf({ selection }: Draft, text: string): number {
  return (findBlock(text, selection) ?? selection.place)?.start ?? 0;
}

export function NewComment({
  draft,
  text,
  isGone,
  problem,
  onChange,
  onSubmit,
}: Props): JSX.Element {
  return (
    <section class="card draft active" data-at={positionOf(draft, text)} aria-label="New comment">
      {draft.shown && <q class={isGone ? "gone" : ""}>{draft.shown}</q>}
      {isGone && (
        <p role="alert">
          The words that you selected are gone or have changed. Select others and press Add comment;
          what you wrote stays.
        </p>
      )}
      <Composer
        label="Your comment"
        submitLabel="Comment"
        text={draft.text}
        problem={problem}
        onInput={(value) => onChange({ ...draft, text: value })}
        onSubmit={onSubmit}
        onCancel={() => onChange(undefined)}
      >
        <select
          aria-label="Severity of the comment"
          value={draft.severity}
          onChange={(event) =>
            onChange({ ...draft, severity: event.currentTarget.value as Severity })
          }
        >
          {SEVERITIES.map((severity) => (
            <option key={severity}>{severity}</option>
          ))}
        </select>
      </Composer>
    </section>
  );
}

/** A button that follows a selection in the document. */
export function SelectionButton({ onClick }: { onClick(): void }): JSX.Element | null {
  const [place, setPlace] = useState<{ top: number; left: number }>();
  useLayoutEffect(() => {
    const follow = (): void => {
      const selection = getSelection();
      const box =
        selection && !selection.isCollapsed && blockOf(selection.anchorNode)
          ? selection.getRangeAt(0).getBoundingClientRect()
          : undefined;
      setPlace(
        box && {
          top: Math.min(box.bottom + 6, innerHeight - 40),
          left: Math.min(box.left + box.width / 2, innerWidth - 130),
        },
      );
    };
    document.addEventListener("selectionchange", follow);
    document.addEventListener("scroll", follow, true);
    return () => {
      document.removeEventListener("selectionchange", follow);
      document.removeEventListener("scroll", follow, true);
    };
  }, []);
  if (!place) return null;
  return (
    <button
      type="button"
      class="primary floating"
      style={{ top: `${place.top}px`, left: `${place.left}px` }}
      onMouseDown={(event) => event.preventDefault()}
      onClick={onClick}
    >
      Add comment
    </button>
  );
}
