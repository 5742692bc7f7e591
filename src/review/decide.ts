import type { InputError } from "../project/discover.js";
import { groupBy } from "../support/collections.js";
import { naming, UserError } from "../support/errors.js";
import type { Document } from "../threads/document.js";
import { applyUpdate, type Changes, type ThreadUpdate } from "../threads/merge.js";
import {
  type Comparisons,
  comparedAsSame,
  filedUnder,
  isAsGrave,
  isIdentical,
  type Point,
  sharesWords,
  soundsAlike,
  soundsSame,
} from "../threads/sameness.js";
import { type FailOn, graver, rank } from "../threads/thread.js";
import { type CurrentThread, currentThreads, updateFor } from "./current-threads.js";
import { type Claim, claimsIn, type Evidence } from "./evidence.js";
import { blocks, seriousFrom } from "./gate.js";
import { type HeldBack, type HoldReason, holdBack } from "./held-back.js";
export interface Outcome {
  update: ThreadUpdate;
  held: HeldBack[];
  /** For a file that this run does not write: the ids of its open threads that this run's findings repeat. */
  restedOn: string[];
}

const STATES: CurrentThread["state"][] = ["declined", "open", "resolved", "withdrawn"];

/** The existing thread on the claim's defect, if any. `fellows` are the claims of the same answer. */
function threadFor(
  claim: Claim,
  fellows: readonly Claim[],
  current: readonly CurrentThread[],
  comparisons: Comparisons,
  failOn: FailOn,
): CurrentThread | undefined {
  const shutsGate = ({ severity }: Point): boolean => blocks({ severity, status: "OPEN" }, failOn);
  const usable = current.filter((thread) => {
    if (thread.isRule && thread.path !== claim.path) return false;
    // A won't-fix on a LOW thread must not dismiss a blocking finding, even one with the same words.
    if (thread.state === "declined") return !shutsGate(claim) || shutsGate(thread);
    if (thread.isRule || thread.isReadOnly)
      return thread.state === "open" && isAsGrave(thread, claim);
    return thread.state !== "withdrawn" || thread.reviewer === claim.reviewer;
  });
  // A reviewer who lists two findings means two defects, however alike they sound.
  const isListedApart = (thread: CurrentThread): boolean =>
    fellows.some((other) => isIdentical(other, thread));
  const isSame = (thread: CurrentThread): boolean => {
    const compared = comparedAsSame(claim, thread, comparisons);
    // Similar wording is not enough to dismiss a blocking finding as declined: a model must have grouped them.
    if (thread.state === "declined" && shutsGate(claim)) return compared === true;
    const isRaisedAgain =
      thread.state === "resolved" &&
      thread.reviewer === claim.reviewer &&
      sharesWords(claim, thread);
    return compared ?? (!isListedApart(thread) && (isRaisedAgain || soundsSame(claim, thread)));
  };
  const identical = usable.filter((thread) => isIdentical(claim, thread));
  const byState = (a: CurrentThread, b: CurrentThread): number =>
    STATES.indexOf(a.state) - STATES.indexOf(b.state);
  const similar = usable.filter(isSame);
  const [best] = (identical.length > 0 ? identical : similar).sort(byState);
  // Of several open threads, the one that it joined last time keeps it, so a second run changes nothing.
  const hasJoined = (thread: CurrentThread): boolean =>
    thread.state === "open" &&
    isAsGrave(thread, claim) &&
    [thread.reviewer, ...thread.agreed].includes(claim.reviewer);
  return (best?.state === "open" && [...identical, ...similar].find(hasJoined)) || best;
}

/** An open thread of the same reviewer, or of a rule, already flags these words as gravely. */
function mustWait(
  claim: Claim,
  current: readonly CurrentThread[],
  comparisons: Comparisons,
): boolean {
  return current.some((thread) => {
    if (thread.state !== "open" || !isAsGrave(thread, claim)) return false;
    const isOwn =
      !thread.isRule && thread.thread !== undefined && thread.reviewer === claim.reviewer;
    if (isOwn && sharesWords(claim, thread)) return true;
    return (
      (isOwn || thread.isRule) &&
      comparedAsSame(claim, thread, comparisons) === undefined &&
      soundsAlike(claim, thread)
    );
  });
}

/** Folds the claim into the thread: opens it, raises its severity, and moves it to the claim's quote if need be. */
function absorb(thread: CurrentThread, claim: Claim): void {
  const { reviewer, severity, comment, words, span, block, quote, target } = claim;
  const isRestated = thread.state === "resolved" || !isAsGrave(thread, claim);
  const moves =
    claim.path === thread.path &&
    span !== undefined &&
    block !== thread.block &&
    (isRestated || !thread.span);
  // An edit's path is relative to its finding's document, so it cannot go to a thread in another.
  const offer = claim.path === thread.path || claim.offer?.options ? claim.offer : undefined;
  if (!thread.thread) thread.offer ??= offer;
  if (isRestated || moves) {
    thread.offer = offer ?? null;
    Object.assign(thread, { comment, words, severity: graver(thread.severity, severity) });
    thread.names = [...thread.names, ...claim.names];
  }
  if (moves) Object.assign(thread, { span, block, quote, target });
  if (reviewer !== thread.reviewer) thread.agreed = [...thread.agreed, reviewer];
  thread.state = "open";
}

/**
 * Decides what becomes of every finding of a feature, and gives each document its update, by path.
 * A blocking finding is dropped only if it is a guess, refuted, outside the change, or declined.
 * Held back for any other reason, it leaves an open thread that is at least as grave.
 */
export function decide(evidence: Evidence, comparisons: Comparisons): Map<string, Outcome> {
  const { documents, answers, failOn, maxFindings } = evidence;
  const current = answers.some(({ comments }) => comments.length > 0)
    ? currentThreads(evidence)
    : [];
  const claims = claimsIn(evidence);
  const restedOn = new Set<CurrentThread>();
  const byAnswer = groupBy(claims, ({ from }) => from);
  const counts = new Map<string, number>();

  const place = (claim: Claim): HoldReason | undefined => {
    if (claim.dismissal) return claim.dismissal;
    if (comparisons.some(({ refuted }) => filedUnder(claim, refuted))) return "refuted";
    const thread = threadFor(claim, byAnswer.get(claim.from) ?? [], current, comparisons, failOn);
    if (claim.isOutside) {
      if (thread?.state !== "resolved" && thread?.state !== "withdrawn") return "unchanged-section";
      absorb(thread, claim);
      return undefined;
    }
    const quota = `${claim.reviewer} ${claim.path}`;
    const count = counts.get(quota) ?? 0;
    const isDeclined = thread?.state === "declined";
    // A declined serious finding does not count towards the cap. A minor one does, or each won't-fix would let in another.
    if (isDeclined && rank(claim.severity) <= rank(seriousFrom(failOn))) return "repeat";
    if (count >= maxFindings) return "over-cap";
    counts.set(quota, count + 1);
    if (thread?.isReadOnly && !isDeclined) restedOn.add(thread);
    if (isDeclined || thread?.isRule || thread?.isReadOnly) return "repeat";
    if (!thread) {
      if (mustWait(claim, current, comparisons)) return "waiting";
      current.push({
        ...claim,
        state: "open",
        isRule: false,
        agreed: [],
      });
      return undefined;
    }
    const wasOpen = thread.state === "open";
    absorb(thread, claim);
    if (thread.reviewer !== claim.reviewer) return wasOpen ? "duplicate" : undefined;
    return thread.words === claim.words && thread.path === claim.path ? undefined : "repeat";
  };

  const placed = groupBy(
    claims.map((claim) => ({ claim, reason: place(claim) })),
    ({ claim }) => claim.path,
  );
  const byPath = groupBy(current, ({ path }) => path);
  return new Map(
    documents.map(({ path, ruleUpdate }) => {
      const own = byPath.get(path) ?? [];
      const outcome = {
        update: updateFor(own, ruleUpdate),
        held: (placed.get(path) ?? []).flatMap(({ claim, reason }) =>
          reason ? holdBack(claim, reason) : [],
        ),
        restedOn: own.flatMap((each) => (restedOn.has(each) ? (each.thread?.id ?? []) : [])),
      };
      return [path, outcome];
    }),
  );
}

/** Carries out one document's update. If a thread has no safe place there, the others still get theirs. */
export function mergeOutcome(
  path: string,
  before: Document,
  outcome: Outcome,
): {
  before: Document;
  outcome: Outcome;
  document: Document;
  changes?: Changes;
  error?: InputError;
} {
  try {
    return { before, outcome, ...naming(path, () => applyUpdate(before, outcome.update)) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { before, outcome, document: before, error: { path, message: error.message } };
  }
}
