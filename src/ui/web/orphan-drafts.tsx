import type { JSX } from "preact";
import { type Draft, NEW_COMMENT } from "../view.js";
import type { Page } from "./connection.js";
import { draftsIn, setDraft, useDrafts } from "./drafts.js";

/** Answers that were being written when their threads were removed. */
export function OrphanDrafts({ page }: { page: Page }): JSX.Element {
  useDrafts(page);
  const { path, threads } = page.view;
  const file = page.files[page.file];
  const drafts = new Map(file ? draftsIn(file) : []);
  const orphans = [...drafts].filter(
    ([key, { text }]) =>
      key !== NEW_COMMENT && text.trim() && !threads.some(({ id }) => id === key),
  );
  const makeComment = (key: string, draft: Draft): void => {
    const begun = drafts.get(NEW_COMMENT);
    const text = [begun?.text, draft.text].filter(Boolean).join("\n");
    setDraft(path, NEW_COMMENT, { ...(begun ?? draft), kind: "comment", text });
    setDraft(path, key, undefined);
    requestAnimationFrame(() => document.querySelector<HTMLElement>(".draft textarea")?.focus());
  };
  return (
    <>
      {orphans.map(([key, draft]) => (
        <div class="bar banner void" role="alert" key={key}>
          The thread that you were answering was removed.
          <textarea readOnly rows={2} aria-label="Your unsent answer" value={draft.text} />
          <button type="button" onClick={() => navigator.clipboard.writeText(draft.text)}>
            Copy
          </button>
          <button type="button" onClick={() => makeComment(key, draft)}>
            Make it a comment
          </button>
          <button type="button" onClick={() => setDraft(path, key, undefined)}>
            Discard
          </button>
        </div>
      ))}
    </>
  );
}
