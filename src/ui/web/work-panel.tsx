import type { JSX } from "preact";
import type { Work } from "../work.js";
import type { Perform } from "./connection.js";

const MARKS = { waiting: "·", running: "…", done: "✓", failed: "✗" };
const LINE_CLASSES: Record<string, string> = { "+": "added", "-": "removed", "@": "hunk" };

export function WorkPanel({ work, perform }: { work: Work; perform: Perform }): JSX.Element {
  const { kind, isRunning, steps, outcome, proposal, hasFailed } = work;
  const isSeveral = new Set(steps.map(({ path }) => path)).size > 1;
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
            : proposal
              ? "Nothing is written until you apply this."
              : hasFailed
                ? "Failed."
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
          <button type="button" class="primary" onClick={() => perform({ type: "apply-fix" })}>
            Apply
          </button>
        )}
        <button type="button" onClick={() => perform({ type: "dismiss-work" })}>
          {isRunning ? "Stop" : proposal ? "Discard" : "Close"}
        </button>
      </div>
      {proposal && (
        <pre>
          {proposal
            .split("\n")
            .slice(2)
            .map((line, index) => (
              <div key={index} class={LINE_CLASSES[line.charAt(0)]}>
                {line}
              </div>
            ))}
        </pre>
      )}
    </section>
  );
}
