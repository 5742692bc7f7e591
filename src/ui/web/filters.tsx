import type { JSX } from "preact";
import { SEVERITIES } from "../../threads/thread.js";
import type { ViewThread } from "../view.js";
import type { Page, Perform } from "./connection.js";

export type Filter = Partial<Record<"severity" | "reviewer" | "state", string>>;

const STATES: Record<string, (thread: ViewThread) => boolean> = {
  open: ({ status }) => status === "OPEN",
  resolved: ({ status }) => status === "RESOLVED",
  pending: ({ status, pending }) => status === "OPEN" && pending,
  unread: ({ unread }) => unread,
  outdated: ({ outdated }) => outdated,
};

export function passes(thread: ViewThread, { severity, reviewer, state }: Filter): boolean {
  return (
    (!severity || thread.severity === severity) &&
    (!reviewer || thread.reviewer === reviewer) &&
    (STATES[state ?? ""]?.(thread) ?? true)
  );
}

interface Props {
  page: Page;
  filter: Filter;
  onChange(filter: Filter): void;
  perform: Perform;
}

export function Filters({ page: { view, files }, filter, onChange, perform }: Props): JSX.Element {
  const reviewers = new Set([
    ...files.flatMap(({ threads }) => threads).map(({ reviewer }) => reviewer),
    ...(filter.reviewer ? [filter.reviewer] : []),
  ]);
  const choices = {
    severity: SEVERITIES,
    reviewer: [...reviewers].sort(),
    state: Object.keys(STATES),
  };
  const { open, pending, unread } = view.counts;
  return (
    <div class="bar filters">
      <span class="counts" role="status">
        <b>{open} open</b>
        {files.length > 1 && " in this file"} · {pending} pending · {unread} unread
        {view.changed.length > 0 && (
          <span class="key"> · {view.changed.length} changed since the last round</span>
        )}
      </span>
      {pending > 0 && (
        <button type="button" onClick={() => perform({ type: "resolve-pending" })}>
          Resolve all pending
        </button>
      )}
      {(["severity", "reviewer", "state"] as const).map((name) => (
        <select
          key={name}
          aria-label={`Filter by ${name}`}
          value={filter[name] ?? ""}
          onChange={(event) => onChange({ ...filter, [name]: event.currentTarget.value })}
        >
          <option value="">Any {name}</option>
          {choices[name].map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ))}
    </div>
  );
}
