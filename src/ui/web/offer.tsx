import type { JSX } from "preact";
import type { ViewThread } from "../view.js";
import type { Perform } from "./connection.js";

interface Props {
  thread: ViewThread;
  perform: Perform;
  onOwnWords(): void;
}

/** A thread's suggestion as a diff, or its options to choose from. */
export function Offer({ thread, perform, onOwnWords }: Props): JSX.Element {
  const { id, edits, options, decision } = thread;
  return (
    <>
      {edits.map(({ path, find, replace }, index) => (
        <figure class="evidence suggestion" key={index}>
          <figcaption>Suggested edit{path && ` in ${path}`}</figcaption>
          <del>{find}</del>
          {replace && <ins>{replace}</ins>}
        </figure>
      ))}
      {edits.length > 0 && (
        <button
          type="button"
          class="primary"
          data-key="a"
          onClick={() => perform({ type: "accept", id })}
        >
          Accept
        </button>
      )}
      {options.map((option, index) => (
        <button
          type="button"
          class="option"
          key={index}
          data-key={index + 1}
          aria-pressed={option === decision}
          onClick={() =>
            option !== decision && perform({ type: "decide", id, answer: `${index + 1}` })
          }
        >
          {index + 1}. {option} {index === 0 && <small>recommended</small>}
        </button>
      ))}
      {options.length > 0 && (
        <button type="button" class="option" onClick={onOwnWords}>
          Decide in your own words…
        </button>
      )}
    </>
  );
}
