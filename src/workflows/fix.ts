import type { Caller } from "../models/caller.js";
import { HOW_TO_ENABLE } from "../models/choose.js";
import { loadContext } from "../project/context.js";
import type { Progress } from "../project/options.js";
import { memorySource, type Source } from "../project/source.js";
import { recordIterations } from "../project/state-file.js";
import { gatherBrief } from "../review/brief.js";
import { commentsDirFor } from "../review/comment-files.js";
import { diffOf, type FileReport, type RoundSummary } from "../review/report.js";
import { type Reviewed, reviewRound } from "../review/round.js";
import type { Session } from "../review/session.js";
import {
  type Applied,
  AUTHOR,
  applyAnswers,
  threadsToAnswer,
} from "../reviewers/author/answers.js";
import { askAuthor } from "../reviewers/author/ask.js";
import { UserError } from "../support/errors.js";
import { plural } from "../support/text.js";
import { compose, type Document, threadsOf } from "../threads/document.js";
import { describeThreads } from "../threads/list.js";
import { strip } from "./thread-actions.js";

export interface FixOptions {
  rounds?: number;
  strip?: boolean;
}

export interface Fixed {
  report: FileReport;
  before: Document;
  after: Document;
}

const DEFAULT_ROUNDS = 5;

/** The longest that the text may get in one run: a quarter more, or somewhat more if it is short. */
function longestAllowed(length: number): number {
  return length + Math.max(length / 4, Math.min(length * 0.8, 1500), 300);
}

function openIds(document: Document): string[] {
  return threadsOf(document)
    .filter(({ status }) => status === "OPEN")
    .map(({ id }) => id);
}

async function authorTurn(
  source: Source,
  session: Session,
  caller: Caller,
  longest: number,
): Promise<Applied & { failure?: string }> {
  const { settings } = session;
  const { path } = source;
  const tell = (state: Progress["state"], detail?: string): void =>
    settings.onProgress?.({ path, reviewer: AUTHOR, state, detail });
  const roomIn = ({ body }: Document): number => Math.max(longest - body.text.length, 0);
  const document = await source.read();
  const brief = await gatherBrief(path, document.body, await loadContext(path, settings), settings);
  const task = {
    document,
    brief,
    room: roomIn(document),
    window: settings.contextWindow,
    onStart: () => tell("running"),
  };
  const { results, failure } = await askAuthor(caller, task);
  settings.signal?.throwIfAborted();
  const { result } = await source.update((current) =>
    applyAnswers(current, results.flat(), roomIn(current)),
  );
  tell(failure ? "failed" : "done", failure ?? `${result.fixed.length} fixed`);
  return { ...result, failure };
}

/** Why another round would be of no use, if it would not. */
function reasonToStop(
  { report, document }: Reviewed,
  rounds: readonly RoundSummary[],
  limit: number,
): string | undefined {
  const [last, previous, earlier] = rounds.toReversed();
  if (report.failures.length > 0) return "a model failed";
  if (report.stale) return "the document was saved meanwhile";
  if (last?.open === 0) return "nothing is open";
  if (threadsToAnswer(document).length === 0) return "the author declined what is left";
  if (last && previous && last.open >= previous.open) {
    // One round may trade old threads for new ones. Two in a row is a review that will never end.
    const nothingHeld = last.fixed <= last.reopened;
    if (nothingHeld || (earlier && previous.open >= earlier.open))
      return "a round made no progress";
  }
  return rounds.length > limit ? `the limit of ${plural(limit, "round")} was reached` : undefined;
}

async function alternate(
  source: Source,
  session: Session,
  caller: Caller,
  limit: number,
  longest: number,
): Promise<Reviewed> {
  const rounds: RoundSummary[] = [];
  const changes = { added: 0, reopened: 0, removed: 0 };
  let turn: Awaited<ReturnType<typeof authorTurn>> | undefined;
  let counted = 0;
  for (;;) {
    const round = await reviewRound(source, session, {
      commentsDir: commentsDirFor(source.path, 1, session.settings),
    });
    const { report, document } = round;
    for (const kind of ["added", "reopened", "removed"] as const)
      changes[kind] += report.changes[kind];
    if (turn?.failure) report.failures.push({ reviewer: AUTHOR, message: turn.failure });
    for (const [id, reason] of turn?.refused ?? [])
      report.warnings.push({
        line: null,
        message: `the author's answer to ${id} was refused: ${reason}.`,
      });
    const spent = caller.usage.inputTokens + caller.usage.outputTokens;
    const { added, reopened } = report.changes;
    rounds.push({
      round: rounds.length,
      open: openIds(document).length,
      fixed: turn?.fixed.length ?? 0,
      declined: turn?.declined.length ?? 0,
      reopened,
      added,
      tokens: spent - counted,
    });
    counted = spent;
    const stopped = reasonToStop(round, rounds, limit);
    if (stopped) return { document, report: { ...report, changes, rounds, stopped } };
    turn = await authorTurn(source, session, caller, longest);
  }
}

/** Reviews and fixes in turn. In a dry run all of it happens on a copy in memory. */
export async function fix(
  file: Source,
  session: Session,
  options: FixOptions = {},
): Promise<Fixed> {
  const { caller, settings } = session;
  if (!caller) throw new UserError(`fix needs a model to write the edits: ${HOW_TO_ENABLE}.`);
  const before = await file.read();
  const source = settings.dryRun
    ? memorySource(file.path, compose(before), file.id, settings.shelf)
    : file;
  const inner = { ...session, settings: { ...settings, dryRun: false } };
  const { report, document } = await alternate(
    source,
    inner,
    caller,
    options.rounds ?? DEFAULT_ROUNDS,
    longestAllowed(before.body.text.length),
  );

  // Edits that no reviewer has checked keep their threads.
  const shouldStrip = options.strip && report.failures.length === 0 && !report.stale;
  const after = shouldStrip
    ? (await source.update((current) => strip(current, false))).result.document
    : document;
  const { stateFile } = await loadContext(file.path, settings);
  if (stateFile && !settings.dryRun)
    await recordIterations(
      stateFile,
      settings.root,
      report.mode,
      Math.max((report.rounds?.length ?? 0) - 1, 1),
    );
  const diff = await diffOf(file.path, { ...before, clusters: [] }, { ...after, clusters: [] });
  return {
    before,
    after,
    report: {
      ...report,
      diff,
      threads: describeThreads(document, settings.dryRun ? before : after),
    },
  };
}
