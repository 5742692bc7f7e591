import { sectionDigest } from "../markdown/sections.js";
import type { Found } from "../project/code/lookups.js";
import { lookUp } from "../project/code/lookups.js";
import type { Answer } from "../reviewers/answer.js";
import { modelThreads } from "../reviewers/answer.js";
import { type Asking, askReviewers } from "../reviewers/ask.js";
import { Explorer } from "../reviewers/explorer.js";
import { inParts } from "../reviewers/parts.js";
import type { Persona } from "../reviewers/personas.js";
import { CODEBASE } from "../reviewers/personas.js";
import { buildPrompt, PANEL, type Panel, panelOf } from "../reviewers/prompt.js";
import { digest } from "../support/digest.js";
import { plural } from "../support/text.js";
import type { Document } from "../threads/document.js";
import { AnswerCache, needsVerdict } from "./answer-cache.js";
import { gatherCode } from "./code-brief.js";
import type { GivenAnswer } from "./evidence.js";
import { seriousFrom } from "./gate.js";
import { type Round, tell } from "./round-state.js";
export interface Asked {
  /** After a failure, it holds whatever was finished. */
  answer: GivenAnswer;
  failure?: string;
  /** The source files that the model was sent. */
  sent?: Found["files"];
  /** Call it once the answer has been merged into the very document that the model read. */
  noteMerged?(merged: Document): void;
}

/** A finished part is kept, so that a later part's failure does not make it cost twice. */
async function askOnce(
  { document, brief, session, caller }: Round,
  panel: Panel,
  asking: Asking,
): Promise<Answer> {
  const { part } = asking;
  const key =
    part &&
    !panel.code &&
    digest("part answer", caller.model.identity, buildPrompt(brief, panel, part), part);
  const known = key && (session.caches.answers.get(key) as Answer | undefined);
  if (known) return known;
  const answer = await askReviewers(caller, document, brief, panel, asking);
  if (key && answer.unread.length === 0) session.caches.answers.set(key, answer);
  return answer;
}

async function askPanel(round: Round, personas: readonly Persona[]): Promise<Asked> {
  const { document, brief } = round;
  const { body, scope } = brief;
  const { full, failOn, contextWindow } = round.session.settings;
  const reviewers = personas.map(({ name }) => name);
  const name = reviewers.length === 1 ? reviewers.join() : PANEL;
  const { members } = panelOf(personas, document);

  // A file that was only renamed, or only lost a thread, gives a reviewer nothing to do.
  const isUntouched = scope?.sections.length === 0 && !scope.reachesFurther;
  if (isUntouched && !members.some(({ threads }) => threads.some(needsVerdict)))
    return { answer: { reviewers, comments: [], rejected: [], unread: [] } };

  const { repository, settings } = round.session;
  const code =
    repository && personas.some(({ readsCode }) => readsCode)
      ? gatherCode(repository, brief, settings)
      : undefined;
  const sentFor = (answer: Answer): Found["files"] => [
    ...(code?.opening ?? []),
    ...(answer.sent ?? []),
  ];
  const cache = new AnswerCache(round, { members, code });
  const known = cache.recall();
  if (known) {
    tell(round, name, "done", "cached");
    return {
      answer: known,
      sent: sentFor(known),
      noteMerged: (merged) => cache.noteMerged(known, merged),
    };
  }

  tell(round, name, "waiting");
  const reviewed = full ? undefined : cache.history();
  const news = reviewed && {
    changed: body.sections.filter(
      (section) => !reviewed.includes(sectionDigest(body.text, section)),
    ),
    floor: seriousFrom(failOn),
  };
  const panel = { members, news, code };
  const explorers: Explorer[] = [];
  const { results, failure: broken } = await inParts({
    body,
    window: contextWindow,
    prompt: (part) => buildPrompt(brief, panel, part),
    ask: (part) => {
      const explorer =
        code &&
        new Explorer((lookup, room) => lookUp(code.repository, lookup, room), code.lookupTokens);
      if (explorer) explorers.push(explorer);
      return askOnce(round, panel, { part, explorer, onStart: () => tell(round, name, "running") });
    },
  });
  const answer = {
    reviewers,
    reviewed,
    floor: news?.floor,
    comments: results.flatMap(({ comments }) => comments),
    rejected: results.flatMap(({ rejected }) => rejected),
    unread: results.flatMap(({ unread }) => unread),
    sightings: explorers.flatMap(({ sightings }) => sightings),
    sent: explorers.flatMap(({ sent }) => sent),
  };
  const [unread] = answer.unread;
  const failure =
    broken ??
    (unread &&
      `${unread}. Asking again did not mend it, so a finding may be missing. Run again, or try a more capable model.`);
  tell(
    round,
    name,
    failure ? "failed" : "done",
    failure ?? plural(answer.comments.length, "comment"),
  );
  if (failure) return { answer, failure, sent: sentFor(answer) };
  cache.keep(answer);
  return {
    answer,
    sent: sentFor(answer),
    noteMerged: (merged) => cache.noteMerged(answer, merged),
  };
}

/** Asks every reviewer at once. One that fails does not stop the others. */
export function askModels(round: Round): Promise<Asked[]> {
  const { settings } = round.session;
  // Where a plan is reviewed too, that is the place to hold the feature against the code.
  const personas = round.session.personas.filter(
    ({ name }) =>
      name !== CODEBASE || !round.isPlanned || modelThreads(round.document, name).length > 0,
  );
  const panels =
    settings.quick && personas.length > 1 ? [personas] : personas.map((persona) => [persona]);
  return Promise.all(
    panels.map((panel) => {
      const own = settings.quick ? undefined : round.session.ownCallers.get(panel[0]?.name ?? "");
      return askPanel({ ...round, caller: own ?? round.caller }, panel);
    }),
  );
}
