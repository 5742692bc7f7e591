import type { Caller } from "../models/caller.js";
import { type Conversation, converse } from "../models/conversation.js";
import { ModelError } from "../models/model.js";
import type { Brief } from "../project/brief.js";
import { truncate } from "../support/text.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import { citationsIn } from "../threads/citations.js";
import { wordsKey } from "../threads/similarity.js";
import {
  type Answer,
  gradedIn,
  type ReviewerComment,
  readEntries,
  WORDS_BESIDE,
} from "./answer.js";
import { type Explorer, lookupsIn } from "./explorer.js";
import { buildPrompt, type Panel } from "./prompt.js";
import { commentsReply } from "./reply-schema.js";
import { afterTurn, type Turn, unpaid } from "./turns.js";

/** True for a comment such as "This violates the constitution" that quotes nothing from the project's principles. */
function lacksPrinciple({ comment = "" }: ReviewerComment, { context }: Brief): boolean {
  const principles = context.filter(({ kind }) => kind === "principles");
  if (principles.length === 0 || !/constitution|steering|principle/i.test(comment)) return false;
  const quotes = [...comment.matchAll(/["“]([^"“”]{8,})["”]/g)].map(([, quote = ""]) =>
    wordsKey(quote.replace(/[.,]$/, "")),
  );
  return !principles.some(({ text }) => quotes.some((quote) => wordsKey(text).includes(quote)));
}

const STILL_LOOKING =
  "it asked for more look-ups instead of answering; there are no more, so give the answer";

function missingEvidence(comment: ReviewerComment): string[] {
  const missing = comment.action === "add" && comment.isRefuted ? (comment.evidence ?? []) : [];
  return missing.map(
    ({ path, quote }) =>
      `the evidence ${JSON.stringify(truncate(quote, 120))} is not in ${JSON.stringify(path)}; copy it exactly from a file that you were shown`,
  );
}

export interface Asking {
  explorer: Explorer | undefined;
  /** No other reviewer sends this model the same start of a prompt. */
  isAlone: boolean;
  onStart(): void;
}

/** One call's comments on a brief, after its look-ups and at most one round of repair. */
export async function askReviewers(
  caller: Caller,
  brief: Brief,
  panel: Panel,
  { explorer, isAlone, onStart }: Asking,
): Promise<Answer> {
  const { subjects } = brief;
  const reviewers = panel.members.map(({ name }) => name);
  const isLost = ({ action, path, anchor }: ReviewerComment): boolean =>
    action === "add" &&
    !subjects.some((each) => each.path === path && findQuote(each.document.body, anchor));
  const faultsOf = (comment: ReviewerComment): string[] => {
    const quote = JSON.stringify(truncate(comment.anchor, 200));
    if (isLost(comment))
      return [`the anchor ${quote} is not in the document; copy its words exactly`];
    return lacksPrinciple(comment, brief)
      ? [
          `the finding on ${quote} appeals to a principle; quote that principle's words exactly, in double quotes`,
        ]
      : [];
  };

  let cause: ModelError | undefined;
  let said: Turn = { comments: [], owed: [] };
  const hear = (turn: Turn): void => {
    said = afterTurn(
      said,
      turn,
      (each) => [...faultsOf(each), ...missingEvidence(each)].length > 0,
    );
  };
  const accept: Conversation<Omit<Answer, "comments">>["accept"] = (
    reply,
    _earlier,
    isLastChance,
  ) => {
    const { comments, owed, rejected } = readEntries(subjects, reviewers, reply.entries, {
      repository: panel.code?.repository,
      siblings: brief.siblings,
    });
    const words = [...reply.prose, ...reply.remarks];
    hear({ comments, owed: [...owed, ...unpaid(gradedIn(words), comments)] });
    const lookups = lookupsIn(reply);
    const unread = [
      ...(lookups.length > 0 ? [STILL_LOOKING] : []),
      // Evidence counts as refuted only once the model has had its chance to correct it.
      ...(isLastChance ? [] : comments.flatMap(missingEvidence)),
    ];
    const result = { rejected, unread, hasWords: words.length > 0 };
    const besides = result.hasWords ? [WORDS_BESIDE] : [];
    if (lookups.length > 0 && explorer && !explorer.isSpent) {
      const notes = besides.map((each) => `In your answer, mind that ${each}.`);
      return { result, problems: [], followUp: [explorer.answer(lookups), ...notes].join("\n\n") };
    }
    const debts = said.owed.map(({ reason }) => reason);
    return { result, problems: [...debts, ...unread, ...besides, ...comments.flatMap(faultsOf)] };
  };
  const last = await converse(caller, {
    // Writing a provider's cache costs extra, and with no look-ups nothing would read it.
    messages: buildPrompt(brief, panel).map((message) =>
      isAlone && !explorer ? { ...message, sharedLength: 0 } : message,
    ),
    reply: commentsReply(reviewers, explorer !== undefined, subjects.length > 1),
    repairs: 1,
    onStart,
    onUnreadable: (text) => hear({ comments: [], owed: gradedIn([text]) }),
    shorterFollowUp: explorer?.shorten,
    onCutShort: (error) => {
      cause = error;
    },
    accept,
  }).catch((error: unknown) => {
    // An overflow makes the caller split the documents and start over, which would lose the
    // unreadable findings so far.
    const isOverflow = error instanceof ModelError && error.kind === "overflow";
    throw isOverflow && said.owed.length > 0 ? new ModelError(error.message) : error;
  });
  const { comments, owed } = said;
  const isUnfinished = owed.length + last.unread.length > 0;
  // With nothing reported yet, a smaller part may leave room for the later turns.
  if (cause?.kind === "overflow" && isUnfinished && comments.length + owed.length === 0)
    throw cause;
  // Record each cited file, even a missing one, so that the cached answer is dropped when it
  // changes.
  for (const comment of comments) {
    const cited =
      comment.action === "add" ? (comment.evidence ?? citationsIn(comment.comment)) : [];
    for (const { path } of cited) explorer?.sight({ read: path }, Number.MAX_SAFE_INTEGER);
  }
  // The model saw only part of the file, so its line numbers are wrong. Of repeated quotes, take
  // the one nearest the middle of that part.
  const [first] = subjects;
  const line =
    first?.part && first.document.body.lines.numberAt((first.part.start + first.part.end) / 2);
  return {
    ...last,
    comments: line ? comments.map((comment) => ({ ...comment, line })) : comments,
    unread: [
      ...(cause && isUnfinished ? [cause.message.replace(/\.$/, "")] : []),
      ...owed.map(({ reason }) => reason),
      ...last.unread,
    ],
  };
}
