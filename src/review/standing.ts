import { modelThreads } from "../reviewers/answer.js";
import { groupBy } from "../support/collections.js";
import type { Span } from "../support/splice.js";
import { whoAgreed, withAgreement } from "../threads/agreement.js";
import type { Verdict } from "../threads/comments.js";
import { threadsOf } from "../threads/document.js";
import { offerIn } from "../threads/edits/offered.js";
import { locateThreads } from "../threads/list.js";
import type { Plan } from "../threads/merge.js";
import type { Named } from "../threads/named.js";
import { wordsKey } from "../threads/similarity.js";
import { isWontFix, type Offer, rank, type Thread } from "../threads/thread.js";
import type { Claim, DocumentEvidence, Evidence } from "./evidence.js";
import { isIdentical, type Point, toPoint } from "./sameness.js";
/** A thread as this round leaves it so far. `withdrawn` goes, unless it is raised again. */
export interface Standing extends Point {
  state: "open" | "resolved" | "declined" | "withdrawn";
  isRule: boolean;
  /** It is in a file that this run does not write. */
  isReadOnly?: boolean;
  agreed: string[];
  /** Absent for one that this round adds. */
  thread?: Thread;
  /** Set once it has a new place. */
  target?: Span | string;
  /** Set once it has a new offer. Null where the old one belonged to words that it no longer has. */
  offer?: Offer | null;
}

function stateOf(thread: Thread): Standing["state"] {
  if (isWontFix(thread)) return "declined";
  return thread.status === "OPEN" ? "open" : "resolved";
}

function withVerdicts(
  standing: Standing,
  verdicts: readonly (Verdict & { reviewer: string })[],
  asked: readonly string[],
  file: Named,
): Standing {
  const { state, reviewer } = standing;
  if (state === "declined") return standing;
  const reopenings = verdicts
    .filter(({ action }) => action === "reopen")
    .map(({ severity = standing.severity, comment = standing.comment, ...rest }) => ({
      severity,
      comment,
      offer: offerIn(rest) ?? (comment === standing.comment ? undefined : null),
    }))
    .sort((a, b) => rank(a.severity) - rank(b.severity));
  const [gravest] = reopenings;
  if (gravest) {
    // Reopening what is open would only reword it, unless it has become graver.
    if (state === "open" && rank(gravest.severity) >= rank(standing.severity)) return standing;
    const point = toPoint(file, { ...standing, ...gravest, target: standing.span });
    const names = [...standing.names, ...point.names];
    return { ...standing, ...point, names, offer: gravest.offer, state: "open" };
  }
  // Silence about an open thread means "still true", so all who were asked must withdraw it.
  const needed = state === "open" ? [reviewer, ...asked] : [reviewer];
  const isWithdrawn = needed.every((name) => verdicts.some((verdict) => verdict.reviewer === name));
  return isWithdrawn ? { ...standing, state: "withdrawn" } : standing;
}

function standingIn(file: DocumentEvidence, answers: Evidence["answers"]): Standing[] {
  const { path, document, seen, rulePlan, isReadOnly } = file;
  const asSeen = new Map(threadsOf(seen).map(({ id, raw }) => [id, raw]));
  const verdicts = groupBy(
    answers
      .flatMap(({ comments }) => comments)
      .filter((comment) => comment.action !== "add")
      .filter((comment) => comment.path === path),
    ({ anchor }) => anchor,
  );
  const askedAbout = groupBy(
    [...new Set(verdicts.size > 0 ? answers.flatMap(({ reviewers }) => reviewers) : [])].flatMap(
      (name) =>
        modelThreads({ path, document: seen }, name).map(({ thread }) => ({ name, id: thread.id })),
    ),
    ({ id }) => id,
  );
  const kept = locateThreads(document)
    // A person resolves their own thread with no reviewer's check, so no finding may rest on it.
    .filter(
      ({ thread }) => !rulePlan.remove.has(thread.id) && (!thread.hidden?.by || isWontFix(thread)),
    )
    .map(({ thread: stored, target }): Standing => {
      const { id, hidden } = stored;
      const { status = stored.status, severity = stored.severity } = rulePlan.revise.get(id) ?? {};
      const thread = { ...stored, status, severity };
      const standing = {
        ...toPoint(file, { ...thread, target, quote: hidden?.quote }),
        state: stateOf(thread),
        isRule: Boolean(hidden?.rule),
        agreed: whoAgreed(thread.comment),
        isReadOnly,
        thread: stored,
      };
      // If someone answered while the model was thinking, its verdict is on an older thread.
      const given = asSeen.get(id) === stored.raw ? verdicts.get(id) : undefined;
      return given
        ? withVerdicts(standing, given, askedAbout.get(id)?.map(({ name }) => name) ?? [], file)
        : standing;
    });
  const added = rulePlan.add.map(
    (finding): Standing => ({
      ...toPoint(file, finding),
      state: finding.status === "RESOLVED" ? "declined" : "open",
      isRule: true,
      agreed: [],
    }),
  );
  return [...kept, ...added];
}

/** The threads that a finding could repeat, once the rules' plans and the models' verdicts have applied. */
export function standingThreads({ documents, answers }: Evidence): Standing[] {
  return documents.flatMap((file) => standingIn(file, answers));
}

/** The rules' plan, with the edits that make the models' threads say what now stands. */
export function planFor(standing: readonly Standing[], rulePlan: Plan): Plan {
  const plan = {
    add: [...rulePlan.add],
    revise: new Map(rulePlan.revise),
    remove: new Set(rulePlan.remove),
  };
  for (const { thread, target, state, reviewer, severity, isRule, offer, ...point } of standing) {
    if (isRule || state === "resolved" || state === "declined") continue;
    const comment = withAgreement(point.comment, point.agreed);
    if (thread && (state === "withdrawn" || target !== undefined)) plan.remove.add(thread.id);
    if (state === "withdrawn") continue;
    if (target !== undefined) {
      plan.add.push({
        reviewer,
        severity,
        comment,
        offer: offer === undefined ? thread?.offer : (offer ?? undefined),
        target,
        id: thread?.id,
        status: "OPEN",
        replies: thread?.replies,
      });
    } else if (thread) {
      const isReworded = wordsKey(comment) !== wordsKey(thread.comment);
      if (isReworded || severity !== thread.severity || thread.status !== "OPEN")
        plan.revise.set(thread.id, {
          status: "OPEN",
          severity,
          comment: isReworded ? comment : undefined,
          offer,
        });
    }
  }
  return plan;
}

/** A thread already says this, in these words. */
export function isSettled(claim: Claim, standing: readonly Standing[]): boolean {
  return standing.some((thread) => thread.state !== "withdrawn" && isIdentical(claim, thread));
}
