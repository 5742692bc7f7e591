import type { JSX } from "preact";
import { rank } from "../../threads/thread.js";
import type { PageFile } from "../server/app.js";
import { type Filter, passes } from "./filters.js";

interface Props {
  files: PageFile[];
  filter: Filter;
  active: { file: number; id: string | undefined };
  onGo(file: number, id: string): void;
}

/** Every file's threads: the open ones first, then the gravest, then in reading order. */
export function ThreadList({ files, filter, active, onGo }: Props): JSX.Element | null {
  const rows = files
    .flatMap(({ name, threads }, file) => threads.map((thread) => ({ ...thread, file, name })))
    .map((row) => ({ ...row, isActive: row.file === active.file && row.id === active.id }))
    .filter((row) => row.isActive || passes(row, filter))
    .sort(
      (a, b) =>
        Number(a.status !== "OPEN") - Number(b.status !== "OPEN") ||
        rank(a.severity) - rank(b.severity) ||
        a.file - b.file ||
        a.start - b.start,
    );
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
          onClick={() => onGo(file, id)}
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
