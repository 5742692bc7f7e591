import { modelThreads } from "../prompting/answer.js";
import { groupBy } from "../support/collections.js";
import type { Span } from "../support/splice.js";
import { whoAgreed, withAgreement } from "../threads/agreement.js";
import type { Verdict } from "../threads/comments.js";
import { threadsOf } from "../threads/document.js";
import { offerIn } from "../threads/edits/offered.js";
import { locateThreads } from "../threads/list.js";
import type { ThreadUpdate } from "../threads/merge.js";
import type { Named } from "../threads/named.js";
import { isIdentical, type Point, toPoint } from "../threads/sameness.js";
import { wordsKey } from "../threads/similarity.js";
import { isWontFix, type Offer, rank, type Thread } from "../threads/thread.js";
import type { Claim, DocumentEvidence, Evidence } from "./evidence.js";
/** A thread as this round leaves it so far. `withdrawn` goes, unless it is raised again. */
export interface CurrentThread extends Point {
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

function stateOf(thread: Thread): CurrentThread["state"] {
  if (isWontFix(thread)) return "declined";
  return thread.status === "OPEN" ? "open" : "resolved";
}

function withVerdicts(
  current: CurrentThread,
  verdicts: readonly (Verdict & { reviewer: string })[],
  asked: readonly string[],
  file: Named,
): CurrentThread {
  const { state, reviewer } = current;
  if (state === "declined") return current;
  const reopenings = verdicts
    .filter(({ action }) => action === "reopen")
    .map(({ severity = current.severity, comment = current.comment, ...rest }) => ({
      severity,
      comment,
      offer: offerIn(rest) ?? (comment === current.comment ? undefined : null),
    }))
    .sort((a, b) => rank(a.severity) - rank(b.severity));
  const [gravest] = reopenings;
  if (gravest) {
    // Reopening what is open would only reword it, unless it has become graver.
    if (state === "open" && rank(gravest.severity) >= rank(current.severity)) return current;
    const point = toPoint(file, { ...current, ...gravest, target: current.span });
    const names = [...current.names, ...point.names];
    return { ...current, ...point, names, offer: gravest.offer, state: "open" };
  }
  // Silence about an open thread means "still true", so all who were asked must withdraw it.
  const needed = state === "open" ? [reviewer, ...asked] : [reviewer];
  const isWithdrawn = needed.every((name) => verdicts.some((verdict) => verdict.reviewer === name));
  return isWithdrawn ? { ...current, state: "withdrawn" } : current;
}

function currentIn(file: DocumentEvidence, answers: Evidence["answers"]): CurrentThread[] {
  const { path, document, seen, ruleUpdate, isReadOnly } = file;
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
    // A person can resolve their own thread unchecked, so a finding must not be dropped as a repeat of it.
    .filter(
      ({ thread }) =>
        !ruleUpdate.remove.has(thread.id) && (!thread.hidden?.by || isWontFix(thread)),
    )
    .map(({ thread: stored, target }): CurrentThread => {
      const { id, hidden } = stored;
      const { status = stored.status, severity = stored.severity } =
        ruleUpdate.revise.get(id) ?? {};
      const thread = { ...stored, status, severity };
      const current = {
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
        ? withVerdicts(current, given, askedAbout.get(id)?.map(({ name }) => name) ?? [], file)
        : current;
    });
  const added = ruleUpdate.add.map(
    (finding): CurrentThread => ({
      ...toPoint(file, finding),
      state: finding.status === "RESOLVED" ? "declined" : "open",
      isRule: true,
      agreed: [],
    }),
  );
  return [...kept, ...added];
}

/** The threads that a finding could repeat, once the rules' updates and the models' verdicts have applied. */
export function currentThreads({ documents, answers }: Evidence): CurrentThread[] {
  return documents.flatMap((file) => currentIn(file, answers));
}

/** The rules' update, plus the edits that bring the models' threads in line with `current`. */
export function updateFor(
  current: readonly CurrentThread[],
  ruleUpdate: ThreadUpdate,
): ThreadUpdate {
  const update = {
    add: [...ruleUpdate.add],
    revise: new Map(ruleUpdate.revise),
    remove: new Set(ruleUpdate.remove),
  };
  for (const { thread, target, state, reviewer, severity, isRule, offer, ...point } of current) {
    if (isRule || state === "resolved" || state === "declined") continue;
    const comment = withAgreement(point.comment, point.agreed);
    if (thread && (state === "withdrawn" || target !== undefined)) update.remove.add(thread.id);
    if (state === "withdrawn") continue;
    if (target !== undefined) {
      update.add.push({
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
        update.revise.set(thread.id, {
          status: "OPEN",
          severity,
          comment: isReworded ? comment : undefined,
          offer,
        });
    }
  }
  return update;
}

/** A thread already says this, in these words. */
export function isSettled(claim: Claim, current: readonly CurrentThread[]): boolean {
  return current.some((thread) => thread.state !== "withdrawn" && isIdentical(claim, thread));
}
