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
  onStep(direction: 1 | -1): void;
  perform: Perform;
}

export function Filters({
  page: { view, files },
  filter,
  onChange,
  onStep,
  perform,
}: Props): JSX.Element {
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
  const total = files.reduce((sum, { counts }) => sum + counts.open, 0);
  const changes = new Set([...view.changed, ...view.rewordings].map(({ start }) => start)).size;
  return (
    <div class="bar filters">
      <span class="counts" role="status">
        <b>{open} open</b>
        {files.length > 1 && ` here, ${total} in all`}
        {pending > 0 && ` · ${pending} pending`}
        {unread > 0 && ` · ${unread} unread`}
        {changes > 0 && <span class="key"> · {changes} changed since the last round</span>}
      </span>
      <button
        type="button"
        class="step"
        aria-label="Previous thread"
        title="Previous thread (p)"
        onClick={() => onStep(-1)}
      >
        ↑
      </button>
      <button
        type="button"
        class="step"
        aria-label="Next thread"
        title="Next thread (n)"
        onClick={() => onStep(1)}
      >
        ↓
      </button>
      {pending > 0 && (
        <button type="button" onClick={() => perform({ type: "resolve-pending" })}>
          Resolve all pending
        </button>
      )}
      {(["severity", "reviewer", "state"] as const).map((name) => (
        <select
          key={name}
          class={filter[name] ? "set" : ""}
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
