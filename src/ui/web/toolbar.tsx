import type { JSX } from "preact";
import type { Connection, Page } from "./connection.js";
import { draftsIn } from "./drafts.js";
import { OrphanDrafts } from "./orphan-drafts.js";

interface Props {
  page: Page;
  connection: Connection;
  onOutline(): void;
  onTheme(): void;
  onHelp(): void;
}

const DECISIONS = {
  approved: "Approved.",
  "changes-requested": "Changes requested.",
  void: "The document has changed, so your approval no longer holds.",
};

/** Asks first if there are words that the decision would go out without. */
function confirmUnsent(files: Page["files"], decision: string): boolean {
  const unsent = files.flatMap((file) =>
    draftsIn(file)
      .filter(([, { text }]) => text.trim())
      .map(([, { text }]) => `${file.name}: “${text.slice(0, 200)}”`),
  );
  return (
    unsent.length === 0 ||
    confirm(`You have not sent:\n\n${unsent.join("\n")}\n\n${decision} without it?`)
  );
}

export function Toolbar({
  page: { view, files },
  connection: { perform, copyFeedback },
  onOutline,
  onTheme,
  onHelp,
}: Props): JSX.Element {
  const isBusy = view.isOver || view.work?.isRunning;
  const approve = (): void => {
    const { failure: despite } = view;
    const question = `The last review did not finish, so it may have missed a defect.\n\n${despite}\n\nApprove all the same?`;
    if (confirmUnsent(files, "Approve") && (despite === undefined || confirm(question)))
      void perform({
        type: "approve",
        revision: files.map(({ revision }) => revision).join(),
        despite,
      });
  };
  return (
    <header class="bar top">
      <button type="button" class="narrow-only" onClick={onOutline}>
        Outline
      </button>
      <h1 title={view.path}>{view.path.split("/").at(-1)}</h1>
      <button
        type="button"
        class="quiet"
        aria-label="Switch theme"
        title="Switch theme"
        onClick={onTheme}
      >
        ◐
      </button>
      <button
        type="button"
        class="quiet"
        aria-label="Keyboard help"
        title="Keyboard help"
        onClick={onHelp}
      >
        ?
      </button>
      <button type="button" onClick={copyFeedback}>
        Copy feedback
      </button>
      <button type="button" disabled={isBusy} onClick={() => perform({ type: "review" })}>
        Review again
      </button>
      <button type="button" disabled={isBusy} onClick={() => perform({ type: "fix" })}>
        Fix
      </button>
      <button
        type="button"
        disabled={view.isOver}
        onClick={() =>
          confirmUnsent(files, "Request changes") && perform({ type: "request-changes" })
        }
      >
        Request changes
      </button>
      <button type="button" class="approve" disabled={view.isOver} onClick={approve}>
        {view.failure === undefined ? "Approve" : "Approve anyway…"}
      </button>
    </header>
  );
}

export function Notices({
  page,
  connection: { notice, setNotice, isLost },
}: Pick<Props, "page" | "connection">): JSX.Element {
  const { view, files } = page;
  const ending = view.isOver
    ? "This review has ended, and you can close the page."
    : view.decision === "changes-requested" && "Answers and edits will appear here.";
  const status = [view.decision && DECISIONS[view.decision], ending].filter(Boolean).join(" ");
  const problem =
    files.find((file) => file.problem)?.problem ??
    ((view.failure !== undefined &&
      !view.work &&
      `The last review did not finish. ${view.failure}`) ||
      undefined) ??
    (isLost && !view.isOver && "spec-review has stopped. Your threads are in the document.");
  return (
    <>
      {status && (
        <div class={`bar banner ${view.decision ?? ""}`} role="status">
          {status}
        </div>
      )}
      {problem && (
        <div class="bar banner void" role="alert">
          {problem}
        </div>
      )}
      <OrphanDrafts page={page} />
      {notice && (
        <div class="toast" role="alert">
          {notice}
          <button
            type="button"
            class="quiet"
            aria-label="Dismiss"
            onClick={() => setNotice(undefined)}
          >
            ×
          </button>
        </div>
      )}
    </>
  );
}
