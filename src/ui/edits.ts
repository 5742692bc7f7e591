import { Body } from "../markdown/body.js";
import { UserError } from "../support/errors.js";
import type { Span } from "../support/splice.js";
import { oneLine, truncate } from "../support/text.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import { type Document, threadsOf } from "../threads/document.js";
import { isPending } from "../threads/thread.js";
import { act, type ThreadAction } from "../workflows/thread-actions.js";
import type { Action, Selection } from "./view.js";

export type EditAction = Action & {
  type: "comment" | "reply" | "decide" | "resolve" | "reopen" | "delete" | "resolve-pending";
};

function findSelection(body: Body, { source, line, length, words }: Selection): Span {
  const block = findQuote(body, source, line) ?? (words ? findQuote(body, words, line) : undefined);
  if (!block)
    throw new UserError(
      "the text that you selected has changed. Select it again; what you wrote is kept.",
    );
  // Looking only inside the block keeps the same words elsewhere from drawing the comment away.
  const inner = words
    ? findQuote(new Body(body.text.slice(block.start, block.start + length)), words)
    : undefined;
  return inner ? { start: block.start + inner.start, end: block.start + inner.end } : block;
}

function toThreadAction(document: Document, action: EditAction): ThreadAction {
  switch (action.type) {
    case "comment": {
      const { selection, severity, text } = action;
      const range =
        selection.through && oneLine(text)
          ? ` (From here through “${truncate(oneLine(selection.through), 60)}”.)`
          : "";
      return {
        type: "comment",
        severity,
        text: text + range,
        target: findSelection(document.body, selection),
      };
    }
    case "resolve":
      return { type: "resolve", ids: [action.id], wontFix: action.wontFix };
    case "resolve-pending":
      return {
        type: "resolve",
        ids: threadsOf(document)
          .filter((thread) => thread.status === "OPEN" && isPending(thread))
          .map(({ id }) => id),
      };
    default:
      return action as ThreadAction;
  }
}

export function applyEdit(
  document: Document,
  action: EditAction,
  me: string,
): { document: Document } {
  return act(document, toThreadAction(document, action), me);
}
