import type { Caller } from "../models/caller.js";
import { converse } from "../models/conversation.js";
import type { Brief } from "../project/brief.js";
import { truncate } from "../support/text.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import { citationsIn, withoutCitations } from "../threads/citations.js";
import { wordsKey } from "../threads/similarity.js";
import {
  type Answer,
  besideNothing,
  type ReviewerComment,
  readEntries,
  SAID_ELSEWHERE,
} from "./answer.js";
import { type Explorer, lookupsIn } from "./explorer.js";
import { buildPrompt, type Panel } from "./prompt.js";
import { commentsReply } from "./reply-schema.js";

interface Draft extends Answer {
  /** Why each finding could not be read. A later reply has to supply one in place of each. */
  owed: string[];
}

/** A repair often sends only the entries that were wrong, and may not quietly drop a finding. */
function withEarlier(
  draft: Draft,
  earlier: Draft,
  isLost: (comment: ReviewerComment) => boolean,
): Draft {
  const wordsOf = ({ comment, anchor }: ReviewerComment): string =>
    wordsKey(withoutCitations(comment ?? anchor));
  const isAmong =
    (others: readonly ReviewerComment[]) =>
    (comment: ReviewerComment): boolean =>
      others.some(
        (other) => other.reviewer === comment.reviewer && wordsOf(other) === wordsOf(comment),
      );
  const unsent = earlier.comments.filter((comment) => !isAmong(draft.comments)(comment));
  const fresh = draft.comments.filter(
    (comment) => comment.action !== "remove" && !isAmong(earlier.comments)(comment),
  );
  const areLostReworded = fresh.length >= earlier.owed.length + unsent.filter(isLost).length;
  const isReplaced = (old: ReviewerComment): boolean =>
    isLost(old)
      ? areLostReworded
      : fresh.some(({ anchor, severity }) => anchor === old.anchor && severity === old.severity);
  const stillOwed = earlier.owed.slice(fresh.length);
  return {
    ...draft,
    owed: draft.owed.length < stillOwed.length ? stillOwed : draft.owed,
    comments: [...unsent.filter((old) => !isReplaced(old)), ...draft.comments],
    unread: draft.unread.length === 0 ? stillOwed : draft.unread,
  };
}

/** A comment that appeals to the project's principles, and holds none of their words. */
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
  onStart(): void;
}

/** One call's comments on a brief, after its look-ups and at most one round of repair. */
export async function askReviewers(
  caller: Caller,
  brief: Brief,
  panel: Panel,
  { explorer, onStart }: Asking,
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

  const { comments, rejected, unread } = await converse<Draft>(caller, {
    messages: buildPrompt(brief, panel),
    reply: commentsReply(reviewers, explorer !== undefined, subjects.length > 1),
    repairs: 1,
    onStart,
    accept(reply, earlier, isLastChance) {
      const answer = readEntries(subjects, reviewers, reply.entries, panel.code?.repository);
      const lookups = lookupsIn(reply);
      const aside = answer.unread.length === 0 ? besideNothing(answer, reply) : "harmless";
      const draft = { ...answer, owed: aside === "alarm" ? [SAID_ELSEWHERE] : [...answer.unread] };
      if (lookups.length > 0) draft.unread.push(STILL_LOOKING);
      else if (aside !== "harmless") draft.unread.push(SAID_ELSEWHERE);
      // Evidence counts as refuted only once the model has had its chance to correct it.
      if (!isLastChance) draft.unread.push(...answer.comments.flatMap(missingEvidence));
      const result = earlier ? withEarlier(draft, earlier, isLost) : draft;
      if (lookups.length > 0 && explorer && !explorer.isSpent)
        return { result, problems: [], followUp: explorer.answer(lookups) };
      return { result, problems: [...result.unread, ...answer.comments.flatMap(faultsOf)] };
    },
  });
  // The answer also rests on each file that it cites, or failed to.
  for (const comment of comments) {
    const cited =
      comment.action === "add" ? (comment.evidence ?? citationsIn(comment.comment)) : [];
    for (const { path } of cited) explorer?.sight({ read: path }, Number.MAX_SAFE_INTEGER);
  }
  // A part's lines do not count from the top, so its middle is the best hint for a repeated quote.
  const [first] = subjects;
  const line =
    first?.part && first.document.body.lines.numberAt((first.part.start + first.part.end) / 2);
  return {
    comments: line ? comments.map((comment) => ({ ...comment, line })) : comments,
    rejected,
    unread,
  };
}
