import type { JSX } from "preact";
import type { OutlineEntry } from "../view.js";
import { blockAt, focusBlock } from "./blocks.js";
import type { Page } from "./connection.js";

interface Props {
  entries: OutlineEntry[];
  onGo(): void;
  onComment(heading: HTMLElement | undefined): void;
}

function Sections({ entries, onGo, onComment }: Props): JSX.Element {
  const shallowest = Math.min(...entries.map(({ depth }) => depth));
  const go = (start: number): void => {
    onGo();
    focusBlock(blockAt(start), "start");
  };
  return (
    <>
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
    </>
  );
}

/** The sections of the file in hand, among the folder's other files if there are any. */
export function Outline({
  page: { view, files, file },
  onFile,
  ...handlers
}: Omit<Props, "entries"> & { page: Page; onFile(file: number): void }): JSX.Element {
  const sections = <Sections entries={view.outline} {...handlers} />;
  return (
    <nav aria-label="Outline">
      {files.length === 1
        ? sections
        : files.map(({ name, counts, isChanged }, index) => (
            <div key={name} class="file">
              <div class="entry">
                <button
                  type="button"
                  class="title"
                  title={name}
                  aria-current={index === file}
                  disabled={view.isOver}
                  onClick={() => onFile(index)}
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
              {index === file && <div class="sections">{sections}</div>}
            </div>
          ))}
    </nav>
  );
}
