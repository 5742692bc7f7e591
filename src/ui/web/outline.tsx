import type { JSX } from "preact";
import type { OutlineEntry } from "../view.js";
import { blockAt, focusBlock } from "./blocks.js";

interface Props {
  entries: OutlineEntry[];
  isShown: boolean;
  onGo(): void;
  onComment(heading: HTMLElement | undefined): void;
}

export function Outline({ entries, isShown, onGo, onComment }: Props): JSX.Element {
  const shallowest = Math.min(...entries.map(({ depth }) => depth));
  const go = (start: number): void => {
    onGo();
    focusBlock(blockAt(start), "start");
  };
  return (
    <nav class={isShown ? "shown" : ""} aria-label="Outline">
      {entries.map(({ title, depth, start, open, after }) => (
        <div key={start} class="entry" style={{ paddingLeft: `${(depth - shallowest) * 10}px` }}>
          <button type="button" class="title" title={title} onClick={() => go(start)}>
            {title}
          </button>
          {/* The keyboard has its own way to do this: "s". */}
          <button
            type="button"
            class="quiet add"
            tabIndex={-1}
            aria-label={`Comment on section ${title}`}
            title="Comment on this section"
            onClick={() => onComment(blockAt(start))}
          >
            +
          </button>
          {open > 0 && (
            <span class="count" title={`${open} open`}>
              {open}
            </span>
          )}
          {after.length > 0 && (
            <div class="after">
              after{" "}
              {after.map((task) => (
                <button type="button" key={task.start} onClick={() => go(task.start)}>
                  {task.label}
                </button>
              ))}
            </div>
          )}
        </div>
      ))}
    </nav>
  );
}
