import { isRecord } from "../../support/json.js";
import type { Edit } from "../../support/splice.js";
import { oneLine, truncate } from "../../support/text.js";
import type { Document } from "../../threads/document.js";
import { editThreads } from "../../threads/edit.js";
import { type Located, locateThreads } from "../../threads/list.js";
import { rewriteBody } from "../../threads/rewrite.js";
import type { Revision } from "../../threads/syntax/write.js";
import { growthOf, joinEdits, keepsThreads } from "../edits.js";
import { type CheckedEdit, checkEdits } from "./edit-check.js";

export const AUTHOR = "Author";

// Every reply opens with one of these, so none can read as "Won't fix:".
const FIXED = "Fixed:";
const DECLINED = "Declined:";

export interface AuthorAnswer {
  id: string;
  action: "fix" | "decline";
  reply: string;
  edits: unknown[];
}

export interface Applied {
  document: Document;
  fixed: string[];
  declined: string[];
  /** Why an answer was not applied, by thread id. */
  refused: Map<string, string>;
}

/** The open threads, but for those that the author has declined and nobody has answered since. */
export function threadsToAnswer(document: Document): Located[] {
  return locateThreads(document).filter(({ thread }) => {
    const last = thread.replies.at(-1);
    return thread.status === "OPEN" && !(last?.author === AUTHOR && last.text.startsWith(DECLINED));
  });
}

export function readAnswer(entry: unknown): AuthorAnswer | string {
  if (!isRecord(entry) || typeof entry.id !== "string")
    return 'each answer needs the "id" of a thread';
  const action = String(entry.action).toLowerCase();
  const reply = typeof entry.reply === "string" ? truncate(oneLine(entry.reply), 300) : "";
  if (action !== "fix" && action !== "decline")
    return `thread ${entry.id}: "action" must be fix or decline`;
  if (!reply) return `thread ${entry.id}: "reply" must say what changed, or why nothing did`;
  return { id: entry.id, action, reply, edits: Array.isArray(entry.edits) ? entry.edits : [] };
}

/** Applies each answer whole or not at all. `room` is how much longer the text may still get. */
export function applyAnswers(
  document: Document,
  answers: readonly AuthorAnswer[],
  room: number,
): Applied {
  const waiting = new Map(threadsToAnswer(document).map((located) => [located.thread.id, located]));
  const revise = new Map<string, Revision>();
  const applied: Omit<Applied, "document"> = { fixed: [], declined: [], refused: new Map() };
  let accepted: Edit[] = [];

  const tryEdits = (answer: AuthorAnswer, located: Located): CheckedEdit[] | string => {
    const edits = checkEdits(document.body, answer.edits, located);
    if (typeof edits === "string") return edits;
    const all = joinEdits(accepted, edits);
    if (!all)
      return "its edits overlap each other or another thread's; make them one edit, and repeat it exactly for each thread that it settles";

    if (growthOf(all) > room)
      return "the document has grown as much as one run allows; say it in fewer words, or decline";
    if (!keepsThreads(document, all)) return "its edits would swallow or alter a thread";
    accepted = all;
    return edits;
  };

  for (const answer of answers) {
    const { id, reply } = answer;
    const located = waiting.get(id);
    if (!located || revise.has(id)) continue;
    if (answer.action === "decline") {
      revise.set(id, { reply: { author: AUTHOR, text: `${DECLINED} ${reply}` } });
      applied.declined.push(id);
      continue;
    }
    const edits = tryEdits(answer, located);
    if (typeof edits === "string") {
      applied.refused.set(id, edits);
      continue;
    }
    const others = [...new Set(edits.flatMap(({ elsewhere }) => elsewhere ?? []))];
    const text = `${FIXED} ${reply}${others.length > 0 ? ` Edited under ${others.join(", ")}.` : ""}`;
    revise.set(id, { status: "RESOLVED", reply: { author: AUTHOR, text } });
    applied.fixed.push(id);
  }
  return {
    ...applied,
    document: rewriteBody(editThreads(document, { revise }).document, accepted),
  };
}
