import type { Caller } from "../models/caller.js";
import { ModelError } from "../models/model.js";
import type { Brief } from "../project/brief.js";
import { askGrouper, type Comparable, GROUPER, passageAt } from "../prompting/group.js";
import { readAgentPrompt } from "../prompting/personas.js";
import { presentBrief, promptKey } from "../prompting/prompt.js";
import { askVerifier, VERIFIER } from "../prompting/verify.js";
import { locateThreads } from "../threads/list.js";
import { filedUnder, type Groups, type Point, sharesWords, toPoint } from "../threads/sameness.js";
import { rank } from "../threads/thread.js";
import { withoutThreads } from "./answer-cache.js";
import { type CurrentThread, isSettled } from "./current-threads.js";
import type { Claim } from "./evidence.js";
import { type Session, tell } from "./session.js";

/** With more than this the call is no longer small. The gravest findings are the ones compared. */
const MAX_COMPARED = 120;

/** What models said of one brief's findings. */
export interface Comparison {
  groups: Groups;
  refuted: Record<string, boolean>;
  /** Why the findings could not be verified, or compared. */
  unverified?: string;
  ungrouped?: string;
  /** Files each new thread under its id, so that the next round need not ask about it. */
  noteMerged?(merged: Brief): void;
}

/** `--verify`: one call over the new findings. If it fails they all stand, and the run says so. */
async function refute(
  brief: Brief,
  claims: readonly Claim[],
  session: Session,
  caller: Caller,
): Promise<Pick<Comparison, "refuted" | "unverified">> {
  const decided = brief.recorded.filter(({ kind }) => kind === "decided");
  const key = promptKey(
    caller.model.identity,
    readAgentPrompt("verifier"),
    presentBrief({ ...withoutThreads(brief), recorded: decided }),
  );
  const known = (session.caches.answers.get(key) ?? {}) as Comparison["refuted"];
  const fresh = claims.filter((claim) => filedUnder(claim, known) === undefined);
  if (fresh.length === 0) return { refuted: known };
  tell(session, brief, VERIFIER, "running");
  const { contextWindow } = session.settings;
  const { results, failure } = await askVerifier(caller, brief, fresh, contextWindow);
  tell(session, brief, VERIFIER, failure ? "failed" : "done", failure);
  if (failure) return { refuted: known, unverified: failure };
  const indexes = results.flat();
  const refuted = {
    ...known,
    ...Object.fromEntries(
      fresh.flatMap(({ names }, index) => names.map((name) => [name, indexes.includes(index)])),
    ),
  };
  session.caches.answers.set(key, refuted);
  return { refuted };
}

/** Empty if there is only one answer and no thread to compare it with. A rule's thread counts only on the same words. */
function toCompare(claims: readonly Claim[], current: readonly CurrentThread[]): Point[] {
  const sources = new Set(claims.map(({ from }) => from)).size;
  const distinct = new Set(claims.map(({ names }) => names.join())).size;
  const threads = current.filter(
    (thread) => !thread.isRule || claims.some((claim) => sharesWords(claim, thread)),
  );
  return sources === 0 || Math.min(sources, distinct) + threads.length < 2
    ? []
    : [...claims.toSorted((a, b) => rank(a.severity) - rank(b.severity)), ...threads];
}

async function group(
  brief: Brief,
  points: readonly Point[],
  session: Session,
  caller: Caller,
): Promise<Pick<Comparison, "groups" | "ungrouped">> {
  const documents = [...brief.subjects, ...brief.siblings];
  const listed = points.slice(0, MAX_COMPARED).map(({ path, comment, span, quote }): Comparable => {
    const body = documents.find((each) => each.path === path)?.document.body;
    const passage = body ? passageAt(body, span ?? quote) : quote;
    return { comment, passage, file: documents.length > 1 ? path : undefined };
  });
  let leads: number[] = [];
  let failure: string | undefined;
  tell(session, brief, GROUPER, "running");
  try {
    leads = await askGrouper(caller, listed);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    failure = error.message;
  }
  tell(session, brief, GROUPER, failure ? "failed" : "done", failure);
  // A failure is cached too: the findings become separate threads, which asking again could not join.
  const groups = Object.fromEntries(
    points.flatMap(({ names }, index) =>
      names.map((name) => [name, points[leads[index] ?? -1]?.names[0] ?? null]),
    ),
  );
  return { groups, ungrouped: failure };
}

/** Asks a model what `decide` cannot work out: which findings are one defect, and which are refuted. */
export async function compare(
  brief: Brief,
  feature: { claims: readonly Claim[]; current: readonly CurrentThread[] },
  session: Session,
  caller: Caller,
): Promise<Comparison> {
  const own = new Set(brief.subjects.map(({ path }) => path));
  const shown = new Set([...own, ...brief.siblings.map(({ path }) => path)]);
  const claims = feature.claims.filter(
    ({ path, dismissal, isOutside }) => own.has(path) && !dismissal && !isOutside,
  );
  if (claims.length === 0) return { groups: {}, refuted: {} };
  const current = feature.current.filter(({ path }) => shown.has(path));
  const fresh = claims.filter((claim) => !isSettled(claim, current));
  const verified = session.settings.verify
    ? await refute(brief, fresh, session, caller)
    : { refuted: {} };
  const points = toCompare(
    fresh.filter((claim) => !filedUnder(claim, verified.refuted)),
    current,
  );
  const key = promptKey(
    caller.model.identity,
    readAgentPrompt("grouper"),
    presentBrief(withoutThreads(brief)),
  );
  const known = (session.caches.merged.get(key) ?? {}) as Groups;
  // A thread that a sibling got from a later review of its own is no reason to ask again.
  const isKnown = points.every(
    (point) => !own.has(point.path) || filedUnder(point, known) !== undefined,
  );
  const compared = isKnown ? { groups: known } : await group(brief, points, session, caller);
  const { groups } = compared;
  if (!isKnown) session.caches.answers.set(key, groups);
  return {
    ...verified,
    ...compared,
    noteMerged({ subjects }) {
      const threads = subjects.flatMap((subject) =>
        locateThreads(subject.document).map(({ thread, target }) =>
          toPoint(subject, { ...thread, target }),
        ),
      );
      // Record the points that no model compared too, or the next run would ask and might group them otherwise.
      const filed = [...claims, ...threads].flatMap((point) =>
        point.names
          .filter((name) => !Object.hasOwn(groups, name))
          .map((name) => [name, filedUnder(point, groups) ?? null]),
      );
      if (filed.length > 0)
        session.caches.merged.set(key, { ...groups, ...Object.fromEntries(filed) });
    },
  };
}
