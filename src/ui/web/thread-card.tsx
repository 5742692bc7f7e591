import type { JSX } from "preact";
import type { ViewThread } from "../view.js";
import { Composer } from "./composer.js";
import type { Page, Perform } from "./connection.js";
import { Offer } from "./offer.js";
import { useStored } from "./stored.js";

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

export function ThreadCard({ thread, page, isActive, perform, onPick }: Props): JSX.Element {
  const { id, severity, reviewer, status, replies, quote } = thread;
  const { me, path } = page.view;
  const [draft, setDraft] = useStored<{ text: string; isWontFix: boolean }>(`${path} ${id}`);
  const comment = page.files[page.file]?.threads.find((each) => each.id === id)?.html;
  const answers = page.replies[id] ?? [];
  const isOpen = status === "OPEN";
  const badges = [
    thread.unread && "unread",
    isOpen && thread.pending && "pending",
    thread.outdated && "outdated",
    !isOpen && (thread.wontFix ? "won't fix" : "resolved"),
  ];
  const close = (): void => {
    setDraft(undefined);
    document.getElementById(`thread-${id}`)?.focus({ preventScroll: true });
  };
  const send = async (): Promise<void> => {
    const text = draft?.text ?? "";
    if (
      await perform(
        draft?.isWontFix ? { type: "resolve", id, wontFix: text } : { type: "reply", id, text },
      )
    )
      close();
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
      {quote && <q class={thread.outdated ? "gone" : ""}>{quote}</q>}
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
      {isOpen && <Offer thread={thread} perform={perform} />}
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
          label={draft.isWontFix ? "Why not?" : "Your reply"}
          submitLabel={draft.isWontFix ? "Close as won't fix" : "Send"}
          text={draft.text}
          onInput={(text) => setDraft({ ...draft, text })}
          onSubmit={send}
          onCancel={close}
        />
      ) : (
        <div class="row actions">
          <button
            type="button"
            data-key="r"
            onClick={() => setDraft({ text: "", isWontFix: false })}
          >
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
            <button
              type="button"
              data-key="w"
              onClick={() => setDraft({ text: "", isWontFix: true })}
            >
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
