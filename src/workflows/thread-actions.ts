import { UserError } from "../support/errors.js";
import { overlaps, type Span } from "../support/splice.js";
import { oneLine, truncate } from "../support/text.js";
import { findQuote, quoteOf } from "../threads/anchoring/anchor.js";
import { MAX_COMMENT_LENGTH } from "../threads/comments.js";
import { type Document, LineMap, threadsOf } from "../threads/document.js";
import { editThreads } from "../threads/edit.js";
import { ThreadLookup } from "../threads/lookup.js";
import { threadsBeside } from "../threads/sameness.js";
import { wordsKey } from "../threads/similarity.js";
import type { Revision } from "../threads/syntax/write.js";
import {
  DECIDED,
  isWontFix,
  REOPENED,
  type Severity,
  type Thread,
  WONT_FIX,
} from "../threads/thread.js";

/** What a person does to threads, from any front end. */
export type ThreadAction =
  | {
      type: "comment";
      text: string;
      severity: Severity;
      anchor?: string;
      line?: number;
      target?: Span;
    }
  /** One of the author's own replies, by its index, or else their own thread. */
  | { type: "delete"; id: string; reply?: number }
  | { type: "reply"; id: string; text: string }
  /** `answer` is the number of an option, or words. */
  | { type: "decide"; id: string; answer: string }
  | { type: "resolve"; ids: readonly string[]; wontFix?: string }
  | { type: "reopen"; id: string };

export interface Acted {
  document: Document;
  /** The threads that the action was about. */
  ids: string[];
}

function checked(text: string, what: string): string {
  const line = oneLine(text);
  if (!line) throw new UserError(`the ${what} is empty. Write some text.`);
  if (line.length > MAX_COMMENT_LENGTH)
    throw new UserError(`the ${what} is over ${MAX_COMMENT_LENGTH} characters. Shorten it.`);
  return line;
}

export function describeUnknownId(id: string, known: readonly string[]): string {
  const listing =
    known.length > 0 ? `Its threads are ${truncate(known.join(", "), 120)}.` : "It has no threads.";
  return `no thread has the id "${id}". ${id.includes(" ") ? 'To add words to a thread, use "reply".' : listing}`;
}

function threadsWithIds(document: Document, ids: readonly string[]): Thread[] {
  const lookup = new ThreadLookup(document);
  return ids.flatMap((id) => {
    const threads = lookup.withId(id);
    if (threads.length > 0) return threads;
    const known = threadsOf(document).map((thread) => thread.id);
    throw new UserError(describeUnknownId(id, known));
  });
}

/** The text of a line of the file; a blank line or a thread's stands for the text above it. */
export function spanOfLine(document: Document, fileLine: number): Span {
  const { lines } = document.body;
  const wanted = new LineMap(document).toBody(fileLine);
  if (wanted > lines.count)
    throw new UserError(`there is no line ${fileLine}. Give a line of the document.`);
  const line =
    lines.lastFilledBefore(lines.start(wanted + 1)) ||
    lines.numberAt(document.body.text.search(/\S/));
  const text = lines.text(line);
  const margin = /^[\s>]*(?:(?:[-+*]|\d+[.)]|#+) +(?=\S))?/.exec(text)?.[0].length ?? 0;
  return {
    start: lines.start(line) + (margin < text.length ? margin : 0),
    end: lines.start(line) + text.length,
  };
}

function findTarget(
  document: Document,
  anchor: string | undefined,
  line: number | undefined,
): Span {
  if (anchor === undefined) return spanOfLine(document, line ?? 1);
  const target = findQuote(document.body, anchor, line && new LineMap(document).toBody(line));
  if (!target)
    throw new UserError(
      `"${truncate(oneLine(anchor), 60)}" is not in the document. Quote it exactly, or use --line.`,
    );
  return target;
}

function revise(
  document: Document,
  ids: readonly string[],
  revisionOf: (thread: Thread) => Revision,
): Acted {
  const threads = threadsWithIds(document, ids);
  const revisions = new Map(threads.map((thread) => [thread.id, revisionOf(thread)]));
  return {
    document: editThreads(document, { revise: revisions }).document,
    ids: [...revisions.keys()],
  };
}

function decided(thread: Thread, answer: string, author: string): Revision {
  const { id, offer } = thread;
  if (isWontFix(thread))
    throw new UserError(`${id} was closed as won't fix. Reopen it before you decide.`);
  const words = checked(oneLine(answer).replace(DECIDED, ""), "decision");
  const { options = [] } = offer ?? {};
  const text = /^\d+$/.test(words) ? options[Number(words) - 1] : words;
  if (text === undefined)
    throw new UserError(
      `${id} has no option ${words}. ${options.length > 0 ? `Choose 1 to ${options.length}, or say` : "Say"} in words what was decided.`,
    );
  // A suggestion made before the decision may go against it.
  const stale = offer?.edits && { offer: null };
  return { status: "OPEN", reply: { author, text: `Decided: ${text}` }, ...stale };
}

export function act(document: Document, action: ThreadAction, author: string): Acted {
  switch (action.type) {
    case "comment": {
      const comment = checked(action.text, "comment");
      const target = action.target ?? findTarget(document, action.anchor, action.line);
      const thread = {
        reviewer: author,
        severity: action.severity,
        comment,
        target,
        by: "person",
      } as const;
      const { quote } = quoteOf(document.body, target);
      // The same words on another row of a table are another comment.
      const twin = threadsBeside(document)(thread).find(
        ({ thread: other, target: quoted }) =>
          quoted !== undefined &&
          overlaps(quoted, target) &&
          (other.hidden?.quote ?? quote) === quote &&
          other.reviewer === author &&
          other.status === "OPEN" &&
          wordsKey(other.comment) === wordsKey(comment),
      );
      if (twin) return { document, ids: [twin.thread.id] };
      const edited = editThreads(document, { add: [thread] });
      return { document: edited.document, ids: edited.addedIds };
    }
    case "delete": {
      const { id, reply } = action;
      const [thread] = threadsWithIds(document, [id]);
      if ((reply === undefined ? thread?.reviewer : thread?.replies[reply]?.author) !== author)
        throw new UserError("you can delete only what you wrote.");
      const edits =
        reply === undefined
          ? { remove: new Set([id]) }
          : { revise: new Map([[id, { dropReply: reply }]]) };
      return { document: editThreads(document, edits).document, ids: [id] };
    }
    case "reply":
      return revise(document, [action.id], () => ({
        reply: { author, text: checked(action.text, "reply") },
      }));
    case "decide":
      return revise(document, [action.id], (thread) => decided(thread, action.answer, author));
    case "resolve": {
      const reason =
        action.wontFix === undefined
          ? undefined
          : checked(action.wontFix.replace(WONT_FIX, ""), "reason");
      return revise(document, action.ids, (thread) => ({
        status: "RESOLVED",
        reply: reason && !isWontFix(thread) ? { author, text: `Won't fix: ${reason}` } : undefined,
      }));
    }
    case "reopen":
      // Add a reply, or the old "Won't fix" would be the last one and apply again at the next resolve.
      return revise(document, [action.id], (thread) => ({
        status: "OPEN",
        reply: isWontFix(thread) ? { author, text: REOPENED } : undefined,
      }));
  }
}
