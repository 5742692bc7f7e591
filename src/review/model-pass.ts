import type { Section } from "../markdown/sections.js";
import type { Caller } from "../models/caller.js";
import type { Progress } from "../project/options.js";
import type { Source } from "../project/source.js";
import { type Answer, askReviewer, modelThreads } from "../reviewers/ask.js";
import { inParts } from "../reviewers/parts.js";
import type { Persona } from "../reviewers/personas.js";
import { type Brief, buildPrompt, type ReviewerBrief } from "../reviewers/prompt.js";
import { digest } from "../support/digest.js";
import type { Span } from "../support/splice.js";
import { plural } from "../support/text.js";
import { type Document, threadsOf } from "../threads/document.js";
import { type Plan, planVerdict, toNewThread } from "../threads/merge.js";
import { Repeats } from "../threads/repeats.js";
import { planWithAgreement } from "./agreement.js";
import { AnswerCache, type ScreenedAnswer } from "./answer-cache.js";
import { type HeldBack, holdBack, screen } from "./screen.js";
import type { Session } from "./session.js";

export interface ReviewerAnswer {
  reviewer: string;
  result: ScreenedAnswer;
  cache: AnswerCache;
  /** With a failure, the result holds whatever parts of the document were finished. */
  failure?: string;
}

/** One review of one document, as the models' side of it needs it. */
export interface Round {
  source: Source;
  document: Document;
  brief: Brief;
  session: Session;
  caller: Caller;
  /** The only sections that may get new threads; undefined for all. */
  scope: readonly Section[] | undefined;
}

export function briefFor(persona: Persona, document: Document, brief: Brief): ReviewerBrief {
  return { ...brief, persona, threads: modelThreads(document, persona.name) };
}

/** A finished part is kept, so that a later part's failure does not make it cost twice. */
async function askOnce(
  { document, session, caller }: Round,
  brief: ReviewerBrief,
  part: Span | undefined,
  onStart: () => void,
): Promise<Answer> {
  const key = part && digest("part", caller.model.identity, buildPrompt(brief, part), part);
  const known = key && (session.caches.answers.get(key) as Answer | undefined);
  if (known) return known;
  const answer = await askReviewer(caller, document, brief, part, onStart);
  if (key) session.caches.answers.set(key, answer);
  return answer;
}

async function runModel(round: Round, persona: Persona): Promise<ReviewerAnswer> {
  const { source, document, session, caller } = round;
  const { maxFindings, full, contextWindow, onProgress } = session.settings;
  const reviewer = persona.name;
  const tell = (state: Progress["state"], detail?: string): void =>
    onProgress?.({ path: source.path, reviewer, state, detail });
  const firstLook = { ...briefFor(persona, document, round.brief), scope: round.scope };
  const cache = new AnswerCache(session.caches, firstLook, source.id, {
    model: caller.model.identity,
    limits: [maxFindings],
  });
  // A file that was only renamed, or only lost a thread, gives a reviewer nothing to do.
  const isIdle = round.scope?.length === 0 && !cache.hasQuestions;
  const known = isIdle
    ? { comments: [], rejected: [], held: [], isPartial: false, isSettled: true }
    : cache.recall();
  if (known && !(full && known.isPartial)) {
    tell("done", "cached");
    return { reviewer, result: known, cache };
  }

  tell("waiting");
  const changed = full ? undefined : cache.changedSections();
  const brief = { ...firstLook, changed };
  const { results, failure } = await inParts({
    body: document.body,
    window: contextWindow,
    prompt: (part) => buildPrompt(brief, part),
    ask: (part) => askOnce(round, brief, part, () => tell("running")),
  });
  const screening = {
    reviewer,
    maxFindings,
    found: round.brief.found ?? [],
    scope: round.scope,
    changed,
    isWithoutHistory: !full && !changed,
  };
  const result: ScreenedAnswer = {
    ...screen(
      document,
      results.flatMap(({ comments }) => comments),
      screening,
    ),
    rejected: results.flatMap(({ rejected }) => rejected),
    isPartial: changed !== undefined,
  };
  if (!failure) cache.keep(result);
  tell(failure ? "failed" : "done", failure ?? plural(result.comments.length, "comment"));
  return { reviewer, result, cache, failure };
}

/** Asks every reviewer at once. One that fails does not stop the others. */
export function runModels(round: Round): Promise<ReviewerAnswer[]> {
  return Promise.all(round.session.personas.map((persona) => runModel(round, persona)));
}

/** `seen` is the document that the models read; `document` is the one on disk by now. */
export function planModels(
  plan: Plan,
  document: Document,
  seen: Document,
  answers: readonly ReviewerAnswer[],
): HeldBack[] {
  if (answers.every(({ result }) => result.comments.length === 0)) return [];
  const asSeen = new Map(threadsOf(seen).map((thread) => [thread.id, thread.raw]));
  const current = new Map(threadsOf(document).map((thread) => [thread.id, thread]));
  const findings = answers.flatMap(({ reviewer, result }) =>
    result.comments.flatMap((comment) => {
      if (comment.action === "add") return [toNewThread(document, reviewer, comment, comment.line)];
      const thread = current.get(comment.anchor);
      // Someone answered while the model was thinking, so its verdict is on an older thread.
      if (thread && thread.raw === asSeen.get(thread.id)) planVerdict(plan, thread, comment);
      return [];
    }),
  );
  const repeats = new Repeats(document, plan.remove);
  const fresh = findings.filter(
    (finding) => !repeats.isExact(finding, false) && !repeats.isReworded(finding),
  );
  return planWithAgreement(plan, document.body, fresh, repeats).map((finding) =>
    holdBack(finding, "duplicate"),
  );
}
