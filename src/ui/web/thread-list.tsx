import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { rank } from "../../threads/thread.js";
import type { PageFile } from "../server/app.js";
import type { Address } from "./address.js";
import { type Filter, passes } from "./filters.js";

interface Props {
  files: PageFile[];
  filter: Filter;
  active: Address;
  onGo(address: Address): void;
}

const STEPS: Record<string, number> = { j: 1, ArrowDown: 1, k: -1, ArrowUp: -1 };

const currentRow = (): HTMLElement | null => document.querySelector(".listed[aria-current=true]");

export function focusThreadList(): void {
  (currentRow() ?? document.querySelector<HTMLElement>(".listed"))?.focus();
}

function moveInList(event: KeyboardEvent): void {
  const step = STEPS[event.key];
  if (!step) return;
  event.preventDefault();
  const rows = [...document.querySelectorAll<HTMLElement>(".listed")];
  rows[rows.indexOf(event.target as HTMLElement) + step]?.focus();
}

/** Every file's threads: the open ones first, then the gravest, then in reading order. */
export function ThreadList({ files, filter, active, onGo }: Props): JSX.Element | null {
  const rows = files
    .flatMap(({ name, path, threads }, order) =>
      threads.map((thread) => ({ ...thread, file: path, order, name })),
    )
    .map((row) => ({ ...row, isActive: row.file === active.file && row.id === active.thread }))
    .filter((row) => row.isActive || passes(row, filter))
    .sort(
      (a, b) =>
        Number(a.status !== "OPEN") - Number(b.status !== "OPEN") ||
        rank(a.severity) - rank(b.severity) ||
        a.order - b.order ||
        a.start - b.start,
    );
  const position = rows.findIndex(({ isActive }) => isActive);
  useLayoutEffect(() => void currentRow()?.scrollIntoView({ block: "nearest" }), [position]);
  if (rows.length === 0) return null;
  return (
    <section class="thread-list" aria-label="All threads">
      <h2>Threads, gravest first</h2>
      {rows.map(({ file, id, name, severity, status, html, isActive }) => (
        <button
          type="button"
          key={`${file} ${id}`}
          class={`listed ${severity} ${status}`}
          aria-current={isActive}
          onClick={() => onGo({ file, thread: id })}
          onKeyDown={moveInList}
        >
          <b class="severity">{status === "OPEN" ? severity : status}</b>{" "}
          {files.length > 1 && <small>{name}</small>}
          {/* The server builds it from text, code and emphasis alone. */}
          <span dangerouslySetInnerHTML={{ __html: html }} />
        </button>
      ))}
    </section>
  );
}
