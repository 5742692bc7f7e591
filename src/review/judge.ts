import { ModelError } from "../models/model.js";
import { askGrouper, GROUPER, passageAt } from "../reviewers/group.js";
import { readAgentPrompt } from "../reviewers/personas.js";
import { presentBrief } from "../reviewers/prompt.js";
import { askVerifier, VERIFIER } from "../reviewers/verify.js";
import { digest } from "../support/digest.js";
import type { Document } from "../threads/document.js";
import { locateThreads } from "../threads/list.js";
import { type Claim, claimsIn, type Evidence } from "./evidence.js";
import type { Failure } from "./report.js";
import { type Round, tell } from "./round-state.js";
import { isIdentical, type Judgements, judgementOf, type Point, toPoint } from "./sameness.js";
import { type Standing, standingThreads } from "./standing.js";

/** With more than this the call is no longer small. The gravest findings are the ones compared. */
const MAX_COMPARED = 120;

export interface Judged {
  judgements: Judgements;
  failures: Failure[];
  warnings: string[];
  /** Files each new thread under its id, so that the next round need not ask about it. */
  noteMerged(merged: Document): void;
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

/** One answer does not repeat itself, and was told what the rules had found. */
function toCompare(claims: readonly Claim[], standing: readonly Standing[]): Point[] {
  const threads = standing.filter(
    ({ isRule, block }) => !isRule || claims.some((claim) => claim.block === block),
  );
  const sources = new Set(claims.map(({ from }) => from)).size;
  return sources === 0 || sources + threads.length < 2 ? [] : [...claims, ...threads];
}

async function group(
  round: Round,
  key: string,
  points: readonly Point[],
): Promise<{ groups: Judgements["groups"]; failure?: string }> {
  const { caller, session, document } = round;
  const known = (session.caches.merged.get(key) ?? {}) as Judgements["groups"];
  if (points.every((point) => judgementOf(point, known) !== undefined)) return { groups: known };
  const compared = points.slice(0, MAX_COMPARED);
  let numbers: number[] = [];
  let failure: string | undefined;
  tell(round, GROUPER, "running");
  try {
    numbers = await askGrouper(
      caller,
      compared.map(({ comment, span, quote }) => ({
        comment,
        passage: passageAt(document.body, span ?? quote),
      })),
    );
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    failure = error.message;
  }
  tell(round, GROUPER, failure ? "failed" : "done", failure);
  // After a failure the findings become threads, and asking again could no longer join them.
  const groups = Object.fromEntries(
    points.flatMap(({ names }, index) => names.map((name) => [name, numbers[index] ?? null])),
  );
  session.caches.answers.set(key, groups);
  return { groups, failure };
}

/** Asks what the decision cannot tell by itself: which findings are one defect, and which are refuted. */
export async function judge(round: Round, evidence: Evidence): Promise<Judged> {
  const { document, caller, session } = round;
  const all = claimsIn(evidence).filter(({ isGuess }) => !isGuess);
  const standing = all.length > 0 ? standingThreads(evidence) : [];
  const isSettled = (claim: Claim): boolean =>
    standing.some((thread) => thread.state !== "withdrawn" && isIdentical(claim, thread));
  const claims = all.filter((claim) => !claim.isOutside && !isSettled(claim));

  const verified = session.settings.verify ? await refute(round, claims) : { refuted: {} };
  const key = digest(
    "groups",
    caller.model.identity,
    readAgentPrompt("grouper"),
    document.body.text,
  );
  const sound = claims.filter((claim) => !judgementOf(claim, verified.refuted));
  const { groups, failure } = await group(round, key, toCompare(sound, standing));
  return {
    judgements: { groups, refuted: verified.refuted },
    failures: verified.failure ? [{ reviewer: VERIFIER, message: verified.failure }] : [],
    warnings: failure
      ? [`the findings could not be compared, so some threads may repeat others: ${failure}`]
      : [],
    noteMerged(merged) {
      if (all.length === 0) return;
      const threads = locateThreads(merged).map(({ thread, target }) =>
        toPoint(merged.body, { ...thread, target }),
      );
      // What was not compared now has been decided on all the same, and must be decided alike next time.
      const filed = [...all.filter(({ isOutside }) => !isOutside), ...threads].flatMap((point) =>
        point.names.map((name) => [name, judgementOf(point, groups) ?? null]),
      );
      const fresh = filed.filter(([name]) => !Object.hasOwn(groups, String(name)));
      if (fresh.length > 0)
        session.caches.merged.set(key, { ...groups, ...Object.fromEntries(fresh) });
    },
  };
}
