import { groupBy } from "../../support/collections.js";
import { isRecord } from "../../support/json.js";
import { oneLine, truncate } from "../../support/text.js";
import { type Editable, EditBatch, OVERLAP } from "../../threads/edits/batch.js";
import { checkEdits } from "../../threads/edits/check.js";
import { readOptions } from "../../threads/edits/offered.js";
import { refusal } from "../../threads/edits/refusal.js";
import {
  type Held,
  maskedIn,
  openThreads,
  takeSuggestion,
} from "../../threads/edits/suggestions.js";
import type { Named } from "../../threads/named.js";
import { wordsKey } from "../../threads/similarity.js";
import {
  AUTHOR,
  decisionOf,
  isDecided,
  QUESTION,
  type Reply,
  type Thread,
} from "../../threads/thread.js";

// Each reply gets a prefix, so that a model cannot start one with "Won't fix:" or "Decided:" and
// close the thread.
const FIXED = "Fixed:";
const DECLINED = "Declined:";

const sameQuestion = (id: string): string => `${QUESTION} the same as in ${id}.`;

export const ACTIONS = ["fix", "decline", "ask"] as const;

export interface AuthorAnswer {
  id: string;
  action: (typeof ACTIONS)[number];
  reply: string;
  edits: unknown[];
  options?: string[];
}

/** What the author's answers did to one document. */
export interface Applied extends Named {
  fixed: number;
  declined: number;
  /** Why an answer was not applied, by the name that the author knows its thread by. */
  refused: Map<string, string>;
}

/** It has options, and the team has not chosen since they were offered. */
export function awaitsTeam(thread: Thread): boolean {
  return thread.offer?.options !== undefined && !isDecided(thread);
}

/**
 * The open threads, but for those that await the team, and those that the author has declined and
 * nobody has answered since. Each goes by its id, with its path in front if another document has it too.
 */
export function threadsToAnswer(files: readonly Named[]): Map<string, Held> {
  const open = openThreads(files);
  // A thread answered with "the same as in <id>" waits until the team answers thread <id>.
  const pointers = open.flatMap(({ thread }) =>
    awaitsTeam(thread) ? sameQuestion(thread.id) : [],
  );
  const waiting = open.filter(({ thread }) => {
    const { author, text = "" } = thread.replies.at(-1) ?? {};
    const isLeft = author === AUTHOR && (text.startsWith(DECLINED) || pointers.includes(text));
    return !awaitsTeam(thread) && !isLeft;
  });
  const byId = groupBy(waiting, ({ thread }) => thread.id);
  return new Map(
    [...byId].flatMap(([id, twins]) =>
      twins.map((each): [string, Held] => [twins[1] ? `${each.path}#${id}` : id, each]),
    ),
  );
}

export function readAnswer(entry: unknown): AuthorAnswer | string {
  if (!isRecord(entry) || typeof entry.id !== "string")
    return 'each answer needs the "id" of a thread';
  const { id } = entry;
  const action = ACTIONS.find((each) => each === String(entry.action).toLowerCase());
  const reply = typeof entry.reply === "string" ? truncate(oneLine(entry.reply), 300) : "";
  const options = readOptions(entry.options);
  if (!action) return `thread ${id}: "action" must be fix, decline or ask`;
  if (!reply) return `thread ${id}: "reply" must say what changed, or why nothing did`;
  if (action === "ask" && !options)
    return `thread ${id}: a question needs two to four short "options"`;
  return { id, action, reply, options, edits: Array.isArray(entry.edits) ? entry.edits : [] };
}

type Done = { held: Held; name: string; kind: "fixed" | "declined" | "refused"; reason?: string };

function tally(batch: EditBatch, done: readonly Done[]): Applied[] {
  const documents = batch.documents();
  return batch.files.map(({ path, document }, index) => {
    const ofKind = (wanted: Done["kind"]): Done[] =>
      done.filter(({ held, kind }) => held.path === path && kind === wanted);
    return {
      path,
      document: documents[index] ?? document,
      fixed: ofKind("fixed").length,
      declined: ofKind("declined").length,
      refused: new Map(ofKind("refused").map(({ name, reason = "" }) => [name, reason])),
    };
  });
}

/** Takes the suggestions that still fit. One that has a reply may be disputed, so the author reads it. */
export function applySuggestions(
  files: readonly Editable[],
  isWanted: (held: Held) => boolean = () => true,
): Applied[] {
  const batch = new EditBatch(files);
  const reply = { author: AUTHOR, text: `${FIXED} as suggested.` };
  const done: Done[] = [];
  for (const [name, held] of threadsToAnswer(files)) {
    const { offer, replies } = held.thread;
    if (!offer?.edits || replies.length > 0 || !isWanted(held)) continue;
    const reason = takeSuggestion(batch, held, reply);
    done.push({ held, name, kind: reason ? "refused" : "fixed", reason });
  }
  return tally(batch, done);
}

/** Applies each answer whole, in all the documents that it edits, or not at all. */
export function applyAnswers(
  files: readonly Editable[],
  answers: readonly AuthorAnswer[],
): Applied[] {
  const waiting = threadsToAnswer(files);
  const batch = new EditBatch(files);
  const keyOf = (options: readonly string[] = []): string =>
    options.map(wordsKey).sort().join("\n");
  const asked = new Map(
    openThreads(files)
      .filter(({ thread }) => awaitsTeam(thread))
      .map(({ thread }) => [keyOf(thread.offer?.options), thread.id]),
  );

  const apply = (answer: AuthorAnswer, held: Held): Pick<Done, "kind" | "reason"> => {
    const { path, thread } = held;
    const say = (word: string): Reply => ({ author: AUTHOR, text: `${word} ${answer.reply}` });
    if (answer.action === "fix") {
      const edits = checkEdits(answer.edits, held, files, decisionOf(thread) !== undefined);
      const reason =
        typeof edits === "string" ? edits : batch.fix(path, thread.id, edits, say(FIXED));
      if (!reason) return { kind: "fixed" };
      const advice = "make them one edit, and repeat it exactly for each thread that it settles";
      return { kind: "refused", reason: reason === OVERLAP ? refusal(reason, advice) : reason };
    }
    const options = answer.options?.map((option) => maskedIn(files, option));
    const first = asked.get(keyOf(options));
    if (answer.action === "decline") batch.revise(path, thread.id, { reply: say(DECLINED) });
    else if (first)
      batch.revise(path, thread.id, { reply: { author: AUTHOR, text: sameQuestion(first) } });
    else {
      asked.set(keyOf(options), thread.id);
      batch.revise(path, thread.id, { offer: { options }, reply: say(QUESTION) });
    }
    return { kind: "declined" };
  };

  const done: Done[] = [];
  for (const answer of answers) {
    const held = waiting.get(answer.id);
    if (!held) continue;
    const result = apply(answer, held);
    done.push({ held, name: answer.id, ...result });
    if (result.kind !== "refused") waiting.delete(answer.id);
  }
  return tally(batch, done);
}
