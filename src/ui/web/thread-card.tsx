import type { JSX } from "preact";
import type { Action, Draft, ViewThread } from "../view.js";
import { blockAt, targetOf } from "./blocks.js";
import { Composer } from "./composer.js";
import type { Page, Perform } from "./connection.js";
import { setDraft, useDrafts } from "./drafts.js";
import { Offer } from "./offer.js";

interface Props {
  thread: ViewThread;
  page: Page;
  isActive: boolean;
  perform: Perform;
  onPick(id: string): void;
}

function Message({ html = "" }: { html: string | undefined }): JSX.Element {
  // The server builds it from text, code and emphasis alone.
  return <span dangerouslySetInnerHTML={{ __html: html }} />;
}

const LABELS: Record<Draft["kind"], { label: string; submitLabel: string }> = {
  comment: { label: "Your comment", submitLabel: "Comment" },
  reply: { label: "Your reply", submitLabel: "Send" },
  wontFix: { label: "Why not?", submitLabel: "Close as won't fix" },
  decide: { label: "Your decision", submitLabel: "Decide" },
};

function actionOf(id: string, { kind, text }: Draft): Action {
  if (kind === "wontFix") return { type: "resolve", id, wontFix: text };
  return kind === "decide" ? { type: "decide", id, answer: text } : { type: "reply", id, text };
}

/** The first click of a double click changes the buttons, so the second would press another. */
function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail < 2 || !(event.target as Element).closest("button")) return;
  event.preventDefault();
  event.stopPropagation();
}

export function ThreadCard({ thread, page, isActive, perform, onPick }: Props): JSX.Element {
  const { id, severity, reviewer, status, replies, quote } = thread;
  const { me, path } = page.view;
  const { draft, problem } = useDrafts(page, id);
  const comment = page.files[page.file]?.threads.find((each) => each.id === id)?.html;
  const answers = page.replies[id] ?? [];
  const isOpen = status === "OPEN";
  const badges = [
    thread.unread && "unread",
    isOpen && thread.pending && "pending",
    thread.outdated && "outdated",
    !isOpen && (thread.wontFix ? "won't fix" : "resolved"),
  ];
  const begin = (kind: Draft["kind"]): void => {
    const block = blockAt(thread.start);
    const target = block
      ? targetOf(page.document.text, block)
      : { selection: { source: "", length: 0 }, shown: "" };
    setDraft(path, id, { text: "", severity, ...target, ...draft, kind });
  };
  const close = (): void => {
    setDraft(path, id, undefined);
    document.getElementById(`thread-${id}`)?.focus({ preventScroll: true });
  };
  const send = async (): Promise<void> => {
    if (draft && (await perform(actionOf(id, draft)))) close();
  };
  const remove = (reply?: number): void =>
    void (
      confirm(reply === undefined ? "Delete this thread and its replies?" : "Delete this reply?") &&
      perform({ type: "delete", id, reply })
    );

  return (
    <section
      id={`thread-${id}`}
      class={`card ${severity} ${status} ${isActive ? "active" : ""}`}
      data-at={thread.start}
      tabIndex={-1}
      aria-label={`${severity} thread by ${reviewer}`}
      // Picking moves the card, which would take a pressed button out from under the pointer.
      onFocusIn={(event) => event.currentTarget.matches(":active") || onPick(id)}
      onClickCapture={ignoreSecondClick}
      onPointerUp={() => onPick(id)}
    >
      <header>
        <b class="severity">{severity}</b>
        <span class="who" title={`${thread.rule ?? reviewer} · ${id}`}>
          {reviewer.replace(/(?<=.)Reviewer$/, "")}
        </span>
        {badges.map(
          (badge) =>
            badge && (
              <span key={badge} class={`badge ${badge}`}>
                {badge}
              </span>
            ),
        )}
      </header>
      {quote && <q class={thread.outdated ? "gone" : ""}>{page.quotes[id]?.text ?? quote}</q>}
      <p>
        <Message html={comment} />
      </p>
      {thread.evidence.map((cited, index) => (
        <figure class="evidence" key={index}>
          <figcaption>
            Evidence: {cited.path}:{cited.line}
          </figcaption>
          <code>{cited.quote}</code>
        </figure>
      ))}
      {isOpen && <Offer thread={thread} perform={perform} onOwnWords={() => begin("decide")} />}
      {replies.map(({ author }, index) => (
        <p class="reply" key={index}>
          <b>{author || "someone"}</b> <Message html={answers[index]} />
          {author === me && (
            <button
              type="button"
              class="quiet"
              aria-label="Delete reply"
              onClick={() => remove(index)}
            >
              ×
            </button>
          )}
        </p>
      ))}
      {draft ? (
        <Composer
          {...LABELS[draft.kind]}
          problem={problem}
          text={draft.text}
          onInput={(text) => setDraft(path, id, { ...draft, text })}
          onSubmit={send}
          onCancel={close}
        />
      ) : (
        <div class="row actions">
          <button type="button" data-key="r" onClick={() => begin("reply")}>
            Reply
          </button>
          <button
            type="button"
            data-key="e"
            onClick={() => perform({ type: isOpen ? "resolve" : "reopen", id })}
          >
            {isOpen ? "Resolve" : "Reopen"}
          </button>
          {isOpen && (
            <button type="button" data-key="w" onClick={() => begin("wontFix")}>
              Won't fix
            </button>
          )}
          {thread.mine && (
            <button type="button" onClick={() => remove()}>
              Delete
            </button>
          )}
        </div>
      )}
    </section>
  );
}
