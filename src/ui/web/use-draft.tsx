import type { JSX } from "preact";
import { type Draft, NEW_COMMENT } from "../view.js";
import { blockAt, focusBlock, selectedTarget, targetOf } from "./blocks.js";
import type { Page, Perform } from "./connection.js";
import { setDraft, useDrafts } from "./drafts.js";
import { currentBlock } from "./keys.js";
import { NewComment, positionOf } from "./new-comment.js";

/** The comment that is being written: how to begin it, its card, and the offset that the card stands at. */
export function useDraft(
  page: Page,
  perform: Perform,
): { begin(block?: HTMLElement): void; card?: JSX.Element; at: number } {
  const { text } = page.document;
  const { path } = page.view;
  const { draft, problem } = useDrafts(page, NEW_COMMENT);
  const begin = (chosen?: HTMLElement): void => {
    const block = chosen ?? currentBlock();
    const target = (chosen ? undefined : selectedTarget(text)) ?? (block && targetOf(text, block));
    if (!target) return;
    getSelection()?.removeAllRanges();
    blockAt(target.selection.place?.start ?? 0)?.scrollIntoView({ block: "nearest" });
    setDraft(path, NEW_COMMENT, {
      kind: "comment",
      severity: "MEDIUM",
      text: "",
      ...draft,
      ...target,
    });
    document.querySelector<HTMLElement>(".draft textarea")?.focus({ preventScroll: true });
  };
  const changeDraft = (next: Draft | undefined): void => {
    if (draft && !next) focusBlock(blockAt(positionOf(draft, text)));
    setDraft(path, NEW_COMMENT, next);
  };
  const send = async ({ text: words, severity, selection }: Draft): Promise<void> => {
    if (await perform({ type: "comment", text: words, severity, selection }))
      changeDraft(undefined);
  };
  if (!draft) return { begin, at: 0 };
  const card = (
    <NewComment
      key="new"
      draft={draft}
      text={text}
      isGone={page.isSelectionGone}
      problem={problem}
      onChange={changeDraft}
      onSubmit={() => send(draft)}
    />
  );
  return { begin, card, at: positionOf(draft, text) };
}
