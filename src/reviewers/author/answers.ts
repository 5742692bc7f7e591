import type { Named } from "../../project/brief.js";
import { groupBy } from "../../support/collections.js";
import { isRecord } from "../../support/json.js";
import type { Edit } from "../../support/splice.js";
import { oneLine, truncate } from "../../support/text.js";
import { editThreads } from "../../threads/edit.js";
import { locateThreads } from "../../threads/list.js";
import { rewriteBody } from "../../threads/rewrite.js";
import type { Revision } from "../../threads/syntax/write.js";
import { growthOf, joinEdits, keepsThreads } from "../edits.js";
import { type CheckedEdit, checkEdits, type Waiting } from "./edit-check.js";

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

/** A document that the author may edit, and the greatest length that its text may reach. */
export interface Editable extends Named {
  longest: number;
}

/** What the author's answers did to one document. */
export interface Applied extends Named {
  fixed: number;
  declined: number;
  /** Why an answer was not applied, by the name that the author knows its thread by. */
  refused: Map<string, string>;
}

/**
 * The open threads, but for those that the author has declined and nobody has answered since. Each
 * goes by its id, with its path in front if another document has the same id.
 */
export function threadsToAnswer(files: readonly Named[]): Map<string, Waiting> {
  const waiting = files.flatMap(({ path, document }) =>
    locateThreads(document)
      .filter(({ thread: { status, replies } }) => {
        const last = replies.at(-1);
        return status === "OPEN" && !(last?.author === AUTHOR && last.text.startsWith(DECLINED));
      })
      .map((located) => ({ ...located, path, document })),
  );
  const byId = groupBy(waiting, ({ thread }) => thread.id);
  return new Map(
    [...byId].flatMap(([id, twins]) =>
      twins.map((each): [string, Waiting] => [twins[1] ? `${each.path}#${id}` : id, each]),
    ),
  );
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

/** Applies each answer whole, in all the documents that it edits, or not at all. */
export function applyAnswers(
  files: readonly Editable[],
  answers: readonly AuthorAnswer[],
): Applied[] {
  const waiting = threadsToAnswer(files);
  const states = files.map((file) => ({
    ...file,
    edits: [] as Edit[],
    revise: new Map<string, Revision>(),
    fixed: 0,
    declined: 0,
    refused: new Map<string, string>(),
  }));

  const tryEdits = (answer: AuthorAnswer, located: Waiting): CheckedEdit[] | string => {
    const edits = checkEdits(answer.edits, located, files);
    if (typeof edits === "string") return edits;
    const joined = new Map<(typeof states)[number], Edit[]>();
    for (const state of states) {
      const own = edits.filter(({ path }) => path === state.path);
      if (own.length === 0) continue;
      const all = joinEdits(state.edits, own);
      if (!all)
        return "its edits overlap each other or another thread's; make them one edit, and repeat it exactly for each thread that it settles";
      if (growthOf(all) > Math.max(state.longest - state.document.body.text.length, 0))
        return "the document has grown as much as one run allows; say it in fewer words, or decline";
      if (!keepsThreads(state.document, all)) return "its edits would swallow or alter a thread";
      joined.set(state, all);
    }
    for (const [state, all] of joined) state.edits = all;
    return edits;
  };

  for (const answer of answers) {
    const located = waiting.get(answer.id);
    const state = states.find(({ path }) => path === located?.path);
    if (!located || !state || state.revise.has(located.thread.id)) continue;
    const { id } = located.thread;
    if (answer.action === "decline") {
      state.revise.set(id, { reply: { author: AUTHOR, text: `${DECLINED} ${answer.reply}` } });
      state.declined++;
      continue;
    }
    const edits = tryEdits(answer, located);
    if (typeof edits === "string") {
      state.refused.set(answer.id, edits);
      continue;
    }
    const others = [...new Set(edits.flatMap(({ elsewhere }) => elsewhere ?? []))];
    const text = `${FIXED} ${answer.reply}${others.length > 0 ? ` Edited under ${others.join(", ")}.` : ""}`;
    state.revise.set(id, { status: "RESOLVED", reply: { author: AUTHOR, text } });
    state.fixed++;
  }
  return states.map(({ document, revise, edits, ...rest }) => ({
    ...rest,
    document: rewriteBody(editThreads(document, { revise }).document, edits),
  }));
}
