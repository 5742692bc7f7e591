import type { JSX } from "preact";
import type { ProposedAnswer } from "../work.js";

const LINE_CLASSES: Record<string, string> = { "+": "added", "-": "removed", "@": "hunk" };

/** A hunk's line numbers leave the threads out, so only the gap between two hunks is shown. */
function Diff({ file, isNew, hunks }: ProposedAnswer["diffs"][number]): JSX.Element {
  return (
    <figure>
      <figcaption>
        {file} {isNew && <span class="badge done">new file</span>}
      </figcaption>
      <pre>
        {hunks
          .split("\n")
          .slice(1)
          .map((line, index) => (
            <div key={index} class={LINE_CLASSES[line.charAt(0)]}>
              {line.startsWith("@") ? "⋯" : line}
            </div>
          ))}
      </pre>
    </figure>
  );
}

interface Props {
  answers: readonly ProposedAnswer[];
  left: readonly string[];
  onToggle(id: string): void;
}

export function ProposalList({ answers, left, onToggle }: Props): JSX.Element {
  return (
    <ul class="proposal">
      {answers.map(({ id, action, threads, diffs }) => (
        <li key={id} class={left.includes(id) ? "left" : undefined}>
          <input
            type="checkbox"
            aria-label={`Take the answer to: ${threads.map(({ comment }) => comment).join(" ")}`}
            disabled={action === "none"}
            checked={action !== "none" && !left.includes(id)}
            onChange={() => onToggle(id)}
          />
          <div>
            {threads.map(({ file, severity, comment, reply, options }, index) => (
              <div key={index} class={severity}>
                <p>
                  <b class="severity">{severity}</b> <code>{file}</code> {comment}
                </p>
                <p class="answer">{reply}</p>
                {options && (
                  <ol>
                    {options.map((option) => (
                      <li key={option}>{option}</li>
                    ))}
                  </ol>
                )}
              </div>
            ))}
          </div>
          <div>
            {diffs.map((diff) => (
              <Diff key={diff.file} {...diff} />
            ))}
          </div>
        </li>
      ))}
    </ul>
  );
}
