import type { JSX } from "preact";
import { blockAt, focusBlock, selectedTarget, targetOf } from "./blocks.js";
import type { Page, Perform } from "./connection.js";
import { currentBlock } from "./keys.js";
import { type Draft, NewComment, positionOf } from "./new-comment.js";
import { useStored } from "./stored.js";

/** The comment that is being written: how to begin it, its card, and the offset that the card stands at. */
export function useDraft(
  page: Page,
  perform: Perform,
): { begin(block?: HTMLElement): void; card?: JSX.Element; at: number } {
  const { text } = page.document;
  const [draft, setDraft] = useStored<Draft>(`${page.view.path} new`);
  const begin = (chosen?: HTMLElement): void => {
    const block = chosen ?? currentBlock();
    const target = (chosen ? undefined : selectedTarget(text)) ?? (block && targetOf(text, block));
    if (!target) return;
    getSelection()?.removeAllRanges();
    blockAt(target.start)?.scrollIntoView({ block: "nearest" });
    setDraft({ severity: "MEDIUM", text: "", ...draft, ...target });
    document.querySelector<HTMLElement>(".draft textarea")?.focus({ preventScroll: true });
  };
  const changeDraft = (next: Draft | undefined): void => {
    if (draft && !next) focusBlock(blockAt(positionOf(draft, text)));
    setDraft(next);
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
      onChange={changeDraft}
      onSubmit={() => send(draft)}
    />
  );
  return { begin, card, at: positionOf(draft, text) };
}
