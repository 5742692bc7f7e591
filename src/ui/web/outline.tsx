import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { OutlineEntry } from "../view.js";
import { blockAt } from "./blocks.js";
import type { Page } from "./connection.js";

interface Props {
  entries: OutlineEntry[];
  onGo(start: number): void;
  onComment(heading: HTMLElement | undefined): void;
}

function Sections({ entries, onGo, onComment }: Props): JSX.Element {
  const shallowest = Math.min(...entries.map(({ depth }) => depth));
  return (
    <>
      {entries.map(({ title, depth, start, open, after }) => (
        <div key={start} class="entry" style={{ paddingLeft: `${(depth - shallowest) * 10}px` }}>
          <button type="button" class="title" title={title} onClick={() => onGo(start)}>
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
                <button type="button" key={task.start} onClick={() => onGo(task.start)}>
                  {task.label}
                </button>
              ))}
            </div>
          )}
        </div>
      ))}
    </>
  );
}

/** The sections of the file in hand, among the folder's other files if there are any. */
export function Outline({
  page: { view, files },
  onFile,
  ...handlers
}: Omit<Props, "entries"> & { page: Page; onFile(path: string): void }): JSX.Element {
  useLayoutEffect(
    () =>
      void document.querySelector("nav [aria-current=true]")?.scrollIntoView({ block: "nearest" }),
    [view.path],
  );
  const sections = <Sections entries={view.outline} {...handlers} />;
  return (
    <nav aria-label="Outline">
      {files.length === 1
        ? sections
        : files.map(({ name, path, counts, isChanged }) => (
            <div key={name} class="file">
              <div class="entry">
                <button
                  type="button"
                  class="title"
                  title={name}
                  aria-current={path === view.path}
                  disabled={view.isOver}
                  onClick={() => onFile(path)}
                >
                  {name}
                </button>
                {isChanged && <span class="badge done">changed</span>}
                {counts.open > 0 && (
                  <span class="count" title={`${counts.open} open`}>
                    {counts.open}
                  </span>
                )}
              </div>
              {path === view.path && <div class="sections">{sections}</div>}
            </div>
          ))}
    </nav>
  );
}
