import { join, relative } from "node:path";
import { toPosix } from "../files/bounds.js";
import { sectionDigest } from "../markdown/sections.js";
import type { Caller } from "../models/caller.js";
import { estimateTokens } from "../models/tokens.js";
import type { Brief } from "../project/brief.js";
import { gatherCode } from "../project/code/brief.js";
import { type Found, lookUp } from "../project/code/lookups.js";
import { citesChange, type TextChange } from "../project/text-change.js";
import { type Answer, modelThreads, type ReviewerComment } from "../prompting/answer.js";
import { askReviewers } from "../prompting/ask.js";
import { Explorer } from "../prompting/explorer.js";
import { inParts } from "../prompting/parts.js";
import type { Persona } from "../prompting/personas.js";
import { buildPrompt, nameOfPanel, type Panel, promptKey } from "../prompting/prompt.js";
import { digest } from "../support/digest.js";
import { plural } from "../support/text.js";
import { AnswerCache, needsVerdict, type Stored, toldOf } from "./answer-cache.js";
import { seriousFrom } from "./gate.js";
import { type Session, tell } from "./session.js";

export interface Asked {
  /** After a failure, it holds whatever was finished. */
  answer: Stored;
  failure?: string;
  /** The failure is only that words stood beside its findings. */
  isUnsure?: boolean;
  /** The source files that the model was sent, from the project root. */
  sent?: Found["files"];
  /** Call it once the answer has been merged into the very documents that the model read. */
  noteMerged?(merged: Brief): void;
}

const STILL_WORDS =
  "it wrote words beside its JSON even when asked not to, and they may report a defect. Try a more capable model; a --command program should print the JSON alone.";

/** Asks about a brief in as few calls as fit, and joins what they say. */
async function ask(
  brief: Brief,
  panel: Panel,
  session: Session,
  caller: Caller,
): Promise<Answer & { failure?: string }> {
  const { code, members, news } = panel;
  // The diff travels with each part, since a small window may have no room for it.
  const whole = { ...brief, changes: news?.changes ?? brief.changes };
  const panelOf = ({ changes }: Brief): Panel => ({
    ...panel,
    news: news && { ...news, changes: [...changes] },
  });
  const { contextWindow } = session.settings;
  const onStart = (): void => tell(session, brief, nameOfPanel(members), "running");
  const peers = session.personas.filter(
    ({ name, readsCode }) =>
      !readsCode && (session.ownCallers.get(name) ?? session.caller) === caller,
  );
  const isAlone = peers.length < 2;
  const explorers: Explorer[] = [];
  const { results, failure } = await inParts({
    brief: whole,
    window: contextWindow,
    reserved: code?.lookupTokens,
    prompt: (part) => buildPrompt(part, panelOf(part)),
    async ask(part) {
      // A finished part is kept, so that a later part's failure does not make it cost twice.
      const places = part.subjects.map(({ path, part: span }) => [path, span]);
      const isKept = part !== whole && !code;
      const key =
        isKept &&
        digest(promptKey(caller.model.identity, buildPrompt(part, panelOf(part))), places);
      const known = key && (session.caches.answers.get(key) as Answer | undefined);
      if (known) return known;
      const explorer =
        code &&
        new Explorer((each, room) => lookUp(code.repository, each, room), code.lookupTokens);
      if (explorer) explorers.push(explorer);
      const answer = await askReviewers(caller, part, panelOf(part), {
        explorer,
        isAlone,
        onStart,
      });
      if (key && answer.unread.length === 0 && !answer.hasWords)
        session.caches.answers.set(key, answer);
      return answer;
    },
  });
  const unread = results.flatMap((each) => each.unread);
  return {
    comments: results.flatMap(({ comments }) => comments),
    rejected: results.flatMap(({ rejected }) => rejected),
    unread,
    hasWords: results.some(({ hasWords }) => hasWords),
    sightings: explorers.flatMap(({ sightings }) => sightings),
    sent: explorers.flatMap(({ sent }) => sent),
    failure:
      failure ??
      (unread[0] &&
        `${unread[0]}. Asking again did not mend it, so a finding may be missing. Run again, or try a more capable model.`),
  };
}

export function panelFor(brief: Brief, members: readonly Persona[], session: Session): Panel {
  const readsCode = members.some((member) => member.readsCode);
  const repository = readsCode && session.repositories?.of(brief.subjects[0]?.path ?? "");
  return {
    members,
    code: repository ? gatherCode(repository, brief, session.settings) : undefined,
  };
}

async function askPanel(
  brief: Brief,
  members: readonly Persona[],
  session: Session,
  caller: Caller,
): Promise<Asked> {
  const { full, failOn, root } = session.settings;
  const reviewers = members.map(({ name }) => name);
  const name = nameOfPanel(members);

  // A file that was only renamed or ticked, or only lost a thread, gives a reviewer nothing to do.
  const isUntouched = brief.subjects.every(
    (subject) =>
      subject.scope?.sections.length === 0 &&
      !subject.scope.reachesFurther &&
      !reviewers.some((reviewer) => modelThreads(subject, reviewer).some(needsVerdict)),
  );
  if (isUntouched) return { answer: { reviewers, comments: [], rejected: [], unread: [] } };

  const panel = panelFor(brief, members, session);
  const cache = new AnswerCache(session, caller.model.identity, brief, panel);
  const finish = (answer: Stored, detail: string, failure?: string): Asked => {
    tell(session, brief, name, failure ? "failed" : "done", failure ?? detail);
    return {
      answer,
      failure,
      sent: [...(panel.code?.opening ?? []), ...(answer.sent ?? [])].map(({ path, sent }) => ({
        path: toPosix(relative(root, join(panel.code?.repository.root ?? root, path))),
        sent,
      })),
      noteMerged: failure ? undefined : (merged) => cache.noteMerged(answer, merged),
    };
  };
  const known = cache.recall();
  if (known) return finish(known, "cached");

  tell(session, brief, name, "waiting");
  const past = full ? undefined : await cache.history.recall();
  const reviewed = new Set(past?.reviewed);
  const news: Panel["news"] = past && {
    isNew: ({ document }, section) => !reviewed.has(sectionDigest(document.body.text, section)),
    changes: past.changes,
    floor: seriousFrom(failOn),
  };
  const { failure, comments, ...rest } = await ask(brief, { ...panel, news }, session, caller);
  // With `--since` and an earlier review, an edit counts only if it is newer than both.
  const edits: (readonly TextChange[])[] = [
    ...(past ? [past.changes] : []),
    ...(brief.subjects.some(({ scope }) => scope) ? [brief.changes] : []),
  ];
  const withCause = (each: ReviewerComment): ReviewerComment =>
    edits.length > 0 && edits.every((edit) => citesChange(`${each.anchor} ${each.comment}`, edit))
      ? { ...each, citesChange: true }
      : each;
  const answer = {
    ...rest,
    comments: comments.map(withCause),
    reviewers,
    reviewed: past?.reviewed,
    floor: news?.floor,
    told: toldOf(brief, session),
  };
  const fault = failure ?? (answer.hasWords ? STILL_WORDS : undefined);
  if (!fault) cache.keep(answer);
  return { ...finish(answer, plural(comments.length, "comment"), fault), isUnsure: !failure };
}

/** One for each reviewer, or with `--quick` one for all, unless their instructions would fill the window. */
export function panelsOf({ personas, settings }: Session): Persona[][] {
  const size = estimateTokens(personas.map(({ prompts }) => prompts.both).join("\n"));
  const fits = size <= (settings.contextWindow ?? Infinity) * 0.45;
  return settings.quick && fits && personas.length > 1
    ? [personas]
    : personas.map((each) => [each]);
}

/** Asks every reviewer at once. One that fails does not stop the others. */
export function askModels(brief: Brief, session: Session, caller: Caller): Promise<Asked[]> {
  return Promise.all(
    panelsOf(session).map((members) => {
      const own = !session.settings.quick && session.ownCallers.get(nameOfPanel(members));
      return askPanel(brief, members, session, own || caller);
    }),
  );
}
