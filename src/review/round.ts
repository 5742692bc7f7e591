import { type Context, loadContext } from "../project/context.js";
import { type Baseline, changedSince } from "../project/since.js";
import type { Source } from "../project/source.js";
import type { Document } from "../threads/document.js";
import { applyPlan, emptyPlan } from "../threads/merge.js";
import { gatherBrief } from "./brief.js";
import { clearCommentFiles, writeCommentFiles } from "./comment-files.js";
import { planModels, type ReviewerAnswer, type Round, runModels } from "./model-pass.js";
import { type Failure, type FileReport, reportFile } from "./report.js";
import { planRules, runRules } from "./rule-pass.js";
import type { Session } from "./session.js";
import { VERIFIER, verifyAnswers } from "./verify-pass.js";

export interface RoundOptions {
  commentsDir?: string;
  /** With one, only what has changed since then can get new threads. */
  baseline?: Baseline;
  /** Given by a caller that has loaded it already. */
  context?: Context;
}

export interface Reviewed {
  report: FileReport;
  document: Document;
}

async function askModels(
  round: Round,
): Promise<{ answers: ReviewerAnswer[]; failures: Failure[] }> {
  const given = await runModels(round);
  const { verified: answers, failure: unverified } = round.session.settings.verify
    ? await verifyAnswers(round, given)
    : { verified: given };
  const failures = [...answers, { reviewer: VERIFIER, failure: unverified }].flatMap(
    ({ reviewer, failure }) => (failure ? [{ reviewer, message: failure }] : []),
  );
  return { answers, failures };
}

/** One review of one document. Its steps are those of the diagram in docs/architecture.md. */
export async function reviewRound(
  source: Source,
  session: Session,
  options: RoundOptions = {},
): Promise<Reviewed> {
  const { commentsDir, baseline } = options;
  const { path } = source;
  const { settings, caller } = session;

  // Read.
  const seen = await source.read();
  source.checkWritable();
  const context = options.context ?? (await loadContext(path, settings));
  if (commentsDir) clearCommentFiles(commentsDir);

  // Ask.
  const found = runRules(seen, session, context, baseline);
  const brief = caller && { ...(await gatherBrief(path, seen.body, context, settings)), found };
  const scope = baseline && changedSince(baseline, seen.body);
  const { answers, failures } =
    caller && brief
      ? await askModels({ source, document: seen, brief, session, caller, scope })
      : { answers: [], failures: [] };
  settings.signal?.throwIfAborted();

  // Decide and merge, on the file as it is by now.
  const { before, result } = await source.update((document) => {
    const plan = emptyPlan();
    planRules(
      plan,
      document,
      document === seen ? found : runRules(document, session, context, baseline),
      session,
    );
    const joined = planModels(plan, document, seen, answers);
    return { plan, joined, ...applyPlan(document, plan) };
  });
  for (const answer of answers)
    if (!answer.failure) answer.cache.settle(answer.result, result.document);

  // Report. An empty comment file from a reviewer that failed would read as "no findings".
  const answered = session.personas
    .map(({ name }) => name)
    .filter((name) => !failures.some(({ reviewer }) => reviewer === name));
  if (commentsDir) writeCommentFiles(commentsDir, before, result.plan, answered);
  const report = await reportFile(path, before, result.document, settings, {
    changes: result.changes,
    failures,
    warnings: answers.flatMap(({ reviewer, result }) =>
      result.rejected.map((reason) => ({ line: null, message: `${reviewer}: skipped ${reason}.` })),
    ),
    heldBack: [...answers.flatMap(({ result }) => result.held), ...result.joined],
    context: brief?.context.map(({ path, kind, sent }) => ({ path, kind, sent })) ?? [],
  });
  return { report, document: result.document };
}
