import type { Caller } from "../models/caller.js";
import { converse } from "../models/conversation.js";
import type { Span } from "../support/splice.js";
import { truncate } from "../support/text.js";
import { findQuote } from "../threads/anchoring/anchor.js";
import { masked } from "../threads/anchoring/masking.js";
import { type Comment, readComment } from "../threads/comments.js";
import type { Document } from "../threads/document.js";
import { type Located, locateThreads } from "../threads/list.js";
import { ThreadLookup } from "../threads/lookup.js";
import { threadsWithin } from "./parts.js";
import { buildPrompt, type ReviewerBrief } from "./prompt.js";
import { COMMENTS_REPLY } from "./reply-schema.js";

export interface Answer {
  /** Verdicts name their thread by id, and lines are lines of the body. */
  comments: Comment[];
  /** Why entries were left out. */
  rejected: string[];
}

/** The threads that a reviewer's model answers for: not its rules', and not a person's. */
export function modelThreads(document: Document, reviewer: string): Located[] {
  return locateThreads(document).filter(
    ({ thread }) => thread.reviewer === reviewer && !thread.hidden?.rule && !thread.hidden?.by,
  );
}

/** One model's comment JSON for a document, after at most one round of repair. */
export function askReviewer(
  caller: Caller,
  document: Document,
  brief: ReviewerBrief,
  part: Span | undefined,
  onStart?: () => void,
): Promise<Answer> {
  const { body } = document;
  // A part's lines do not count from the top, so its middle is the best hint for a repeated quote.
  const partLine = part && body.lines.numberAt((part.start + part.end) / 2);
  const lookup = new ThreadLookup(document);
  const listed = new Set(threadsWithin(body, brief.threads, part).map(({ thread }) => thread.id));
  const isLost = (comment: Comment): boolean =>
    comment.action === "add" && !findQuote(document.body, comment.anchor);

  const accept = (
    entries: unknown[],
    earlier: Answer | undefined,
  ): { result: Answer | undefined; problems: string[] } => {
    const comments: Comment[] = [];
    const problems: string[] = [];
    const rejected: string[] = [];
    entries.forEach((entry, index) => {
      const comment = readComment(entry);
      const label = `entry ${index + 1}`;
      if (typeof comment === "string") {
        problems.push(`${label}: ${comment}`);
        rejected.push(`${label}: ${comment}`);
      } else if (comment.action === "add") {
        if (isLost(comment))
          problems.push(
            `${label}: the anchor ${JSON.stringify(truncate(comment.anchor, 200))} is not in the document; copy its words exactly`,
          );
        // Masked here because answers are cached. Only rules may carry a rule and a key.
        const { action, anchor, severity, confidence, line } = comment;
        comments.push({
          action,
          anchor: masked(body, anchor),
          severity,
          comment: masked(body, comment.comment),
          confidence,
          line: partLine ?? line,
        });
      } else {
        const found = lookup.own(brief.persona.name, comment.anchor);
        const ids =
          typeof found === "string" ? [] : found.map(({ id }) => id).filter((id) => listed.has(id));
        if (ids.length === 0)
          rejected.push(`${label}: it names no thread that this reviewer may ${comment.action}`);
        const text = comment.comment && masked(body, comment.comment);
        for (const anchor of ids)
          comments.push({
            action: comment.action,
            anchor,
            severity: comment.severity,
            comment: text,
          });
      }
    });
    // A repair often sends only the entries that were wrong.
    const sent = new Set(comments.map(({ anchor }) => anchor));
    const kept =
      earlier?.comments.filter((comment) => !sent.has(comment.anchor) && !isLost(comment)) ?? [];
    const isUseless = comments.length === 0 && problems.length > 0;
    return {
      result: isUseless ? undefined : { comments: [...kept, ...comments], rejected },
      problems,
    };
  };

  return converse(caller, {
    messages: buildPrompt(brief, part),
    reply: COMMENTS_REPLY,
    repairs: 1,
    accept,
    onStart,
  });
}
