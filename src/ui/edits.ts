import type { Source } from "../project/source.js";
import { UserError } from "../support/errors.js";
import { oneLine, plural, truncate } from "../support/text.js";
import { type Document, threadsOf } from "../threads/document.js";
import { DECIDED, isPending, QUESTION, REOPENED, type Thread } from "../threads/thread.js";
import { act, type ThreadAction } from "../workflows/thread-actions.js";
import { findSelection } from "./shown-text.js";
import type { Action } from "./view.js";

export type EditAction = Action & {
  type: "comment" | "reply" | "decide" | "resolve" | "reopen" | "delete";
};

function toThreadAction(document: Document, action: EditAction): ThreadAction {
  switch (action.type) {
    case "comment": {
      const { selection, severity, text } = action;
      const target = findSelection(document.body, selection);
      if (!target)
        throw new UserError(
          "the text that you selected has changed. Select it again; what you wrote is kept.",
        );
      const range =
        selection.through && oneLine(text)
          ? ` (From here through “${truncate(oneLine(selection.through), 60)}”.)`
          : "";
      return {
        type: "comment",
        severity,
        text: text + range,
        target,
      };
    }
    case "resolve":
      return { type: "resolve", ids: [action.id], wontFix: action.wontFix };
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

/** It was declined or reopened, or holds a question or a decision, and no fix has come since. */
function needsPerson({ replies, offer }: Thread): boolean {
  const fixed = replies.findLastIndex(({ text }) => text.startsWith("Fixed:"));
  const isUnsettled = replies
    .slice(fixed + 1)
    .some(
      ({ author, text }) =>
        author === "Decided" ||
        DECIDED.test(text) ||
        ["Declined:", QUESTION, REOPENED].some((word) => text.startsWith(word)),
    );
  return isUnsettled || (fixed < 0 && offer?.options !== undefined);
}

/** Resolves the answered threads, and then says which of them it left. */
export async function resolvePending(source: Source, me: string): Promise<void> {
  let left: string[] = [];
  await source.update((document) => {
    const pending = threadsOf(document).filter((each) => each.status === "OPEN" && isPending(each));
    left = pending.filter(needsPerson).map(({ id }) => id);
    const ids = pending.map(({ id }) => id).filter((id) => !left.includes(id));
    return act(document, { type: "resolve", ids }, me);
  });
  if (left.length > 0)
    throw new UserError(
      `Left ${plural(left.length, "thread")} open: declined, reopened, or waiting on a question or a decision. Settle each by itself.`,
    );
}
