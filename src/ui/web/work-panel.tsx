import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Work } from "../work.js";
import type { Perform } from "./connection.js";
import { ProposalList } from "./proposal-list.js";

const MARKS = { waiting: "·", running: "…", done: "✓", failed: "✗" };

export function WorkPanel({ work, perform }: { work: Work; perform: Perform }): JSX.Element {
  const { kind, isRunning, steps, outcome, proposal, hasFailed } = work;
  const isSeveral = new Set(steps.map(({ path }) => path)).size > 1;
  // Each proposal has ids of its own, so what was left of an earlier one is not left of this one.
  const [unticked, setUnticked] = useState<string[]>([]);
  const offered = (proposal ?? []).filter(({ action }) => action !== "none").map(({ id }) => id);
  const left = offered.filter((id) => unticked.includes(id));
  const toggle = (id: string): void =>
    setUnticked(left.includes(id) ? left.filter((each) => each !== id) : [...left, id]);
  return (
    <section
      class={hasFailed ? "work failed" : "work"}
      aria-label={kind === "fix" ? "Fix" : "Review"}
    >
      <div class="row" role="status">
        <b>
          {isRunning
            ? kind === "fix"
              ? "Fixing…"
              : "Reviewing…"
            : hasFailed
              ? "Failed."
              : proposal
                ? "No text changes until you apply."
                : "Finished."}
        </b>
        {isRunning ? (
          steps.map(({ path, reviewer, state }) => (
            <span key={`${path} ${reviewer}`} class={`badge ${state}`}>
              {MARKS[state]} {reviewer}
              {isSeveral && ` · ${path.split("/").at(-1)}`}
            </span>
          ))
        ) : (
          <span class="outcome">{outcome}</span>
        )}
        {proposal && (
          <button
            type="button"
            class="primary"
            disabled={left.length === offered.length}
            onClick={() => perform({ type: "apply-fix", left })}
          >
            {left.length > 0
              ? `Apply ${offered.length - left.length} of ${offered.length}`
              : "Apply"}
          </button>
        )}
        <button type="button" onClick={() => perform({ type: "dismiss-work" })}>
          {isRunning ? "Stop" : proposal ? "Discard" : "Close"}
        </button>
      </div>
      {proposal && <ProposalList answers={proposal} left={left} onToggle={toggle} />}
    </section>
  );
}
