import { ModelError } from "../models/model.js";
import { askGrouper, type Comparable, GROUPER, passageAt } from "../reviewers/group.js";
import { readAgentPrompt } from "../reviewers/personas.js";
import { presentBrief } from "../reviewers/prompt.js";
import { askVerifier, VERIFIER } from "../reviewers/verify.js";
import { digest } from "../support/digest.js";
import type { Document } from "../threads/document.js";
import { locateThreads } from "../threads/list.js";
import { rank } from "../threads/thread.js";
import { type Claim, claimsIn, type Evidence } from "./evidence.js";
import { type Round, tell } from "./round-state.js";
import { type Judgements, judgementOf, type Point, sharesWords, toPoint } from "./sameness.js";
import { isSettled, type Standing, standingThreads } from "./standing.js";

/** With more than this the call is no longer small. The gravest findings are the ones compared. */
const MAX_COMPARED = 120;

export interface Judged {
  judgements: Judgements;
  /** For each document, why its findings could not be verified. */
  unverified: (string | undefined)[];
  /** Why the findings could not be compared. */
  ungrouped?: string;
  /** Files each new thread under its id, so that the next round need not ask about it. */
  noteMerged(merged: readonly Document[]): void;
}

/** `--verify`: one call over the new findings. If it fails they all stand, and the run says so. */
async function refute(
  round: Round,
  claims: readonly Claim[],
): Promise<{ refuted: Judgements["refuted"]; failure?: string }> {
  const { brief, caller, session } = round;
  const key = digest(
    "verify",
    caller.model.identity,
    readAgentPrompt("verifier"),
    presentBrief(brief, undefined),
  );
  const known = (session.caches.answers.get(key) ?? {}) as Judgements["refuted"];
  const fresh = claims.filter((claim) => judgementOf(claim, known) === undefined);
  if (fresh.length === 0) return { refuted: known };
  tell(round, VERIFIER, "running");
  const { results, failure } = await askVerifier(
    caller,
    brief,
    fresh,
    session.settings.contextWindow,
  );
  tell(round, VERIFIER, failure ? "failed" : "done", failure);
  if (failure) return { refuted: known, failure };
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

/** The findings of one document that have no thread yet, and its threads. */
interface Unsettled {
  round: Round;
  claims: Claim[];
  standing: Standing[];
}

/** One answer does not repeat itself, and was told what the rules had found. */
function toCompare(documents: readonly Unsettled[]): (Point & Comparable)[] {
  const describe =
    ({ source, document }: Round) =>
    (point: Point): Point & Comparable => ({
      ...point,
      passage: passageAt(document.body, point.span ?? point.quote),
      file: documents.length > 1 ? source.path : undefined,
    });
  const sources = new Set(documents.flatMap(({ claims }) => claims.map(({ from }) => from))).size;
  if (sources === 0) return [];
  const findings = documents.flatMap(({ round, claims }) => claims.map(describe(round)));
  const threads = documents.flatMap(({ round, claims, standing }) =>
    standing
      .filter((thread) => !thread.isRule || claims.some((claim) => sharesWords(claim, thread)))
      .map(describe(round)),
  );
  const distinct = new Set(findings.map(({ file, names }) => [file, names].join())).size;
  return Math.min(sources, distinct) + threads.length < 2
    ? []
    : [...findings.sort((a, b) => rank(a.severity) - rank(b.severity)), ...threads];
}

async function group(
  round: Round,
  key: string,
  points: readonly (Point & Comparable)[],
): Promise<{ groups: Judgements["groups"]; failure?: string }> {
  const { caller, session } = round;
  const known = (session.caches.merged.get(key) ?? {}) as Judgements["groups"];
  if (points.every((point) => judgementOf(point, known) !== undefined)) return { groups: known };
  let leads: number[] = [];
  let failure: string | undefined;
  tell(round, GROUPER, "running");
  try {
    leads = await askGrouper(caller, points.slice(0, MAX_COMPARED));
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    failure = error.message;
  }
  tell(round, GROUPER, failure ? "failed" : "done", failure);
  // After a failure the findings become threads, and asking again could no longer join them.
  const groups = Object.fromEntries(
    points.flatMap(({ names }, index) =>
      names.map((name) => [name, points[leads[index] ?? -1]?.names[0] ?? null]),
    ),
  );
  session.caches.answers.set(key, groups);
  return { groups, failure };
}

/** Asks what the decision cannot tell by itself: which findings of a feature are one defect, and which are refuted. */
export async function judge(
  documents: readonly { round: Round; evidence: Evidence }[],
): Promise<Judged | undefined> {
  const [first] = documents;
  const claimed = documents.map(({ evidence }) =>
    claimsIn(evidence).filter(({ dismissal }) => !dismissal),
  );
  if (!first || claimed.every((claims) => claims.length === 0)) return undefined;
  const { caller, session } = first.round;

  const checked = await Promise.all(
    documents.map(async ({ round, evidence }, index) => {
      const standing = standingThreads(evidence);
      const fresh = (claimed[index] ?? []).filter(
        (claim) => !claim.isOutside && !isSettled(claim, standing),
      );
      const { refuted, failure } = session.settings.verify
        ? await refute(round, fresh)
        : { refuted: {}, failure: undefined };
      return {
        round,
        standing,
        refuted,
        failure,
        claims: fresh.filter((claim) => !judgementOf(claim, refuted)),
      };
    }),
  );
  const key = digest(
    "groups",
    caller.model.identity,
    readAgentPrompt("grouper"),
    ...documents.map(({ round }) => round.document.body.text),
  );
  const { groups, failure } = await group(first.round, key, toCompare(checked));
  return {
    judgements: { groups, refuted: Object.assign({}, ...checked.map(({ refuted }) => refuted)) },
    unverified: checked.map((each) => each.failure),
    ungrouped: failure,
    noteMerged(merged) {
      const threads = merged.flatMap((document) =>
        locateThreads(document).map(({ thread, target }) =>
          toPoint(document.body, { ...thread, target }),
        ),
      );
      // What was not compared now has been decided on all the same, and must be decided alike next time.
      const filed = [...claimed.flat().filter(({ isOutside }) => !isOutside), ...threads].flatMap(
        (point) =>
          point.names
            .filter((name) => !Object.hasOwn(groups, name))
            .map((name) => [name, judgementOf(point, groups) ?? null]),
      );
      if (filed.length > 0)
        session.caches.merged.set(key, { ...groups, ...Object.fromEntries(filed) });
    },
  };
}
