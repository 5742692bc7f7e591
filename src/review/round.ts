import { type Baseline, changedSince } from "../project/since.js";
import type { Source } from "../project/source.js";
import type { Document } from "../threads/document.js";
import { applyPlan, emptyPlan } from "../threads/merge.js";
import { contextFor, gatherMaterial } from "./brief.js";
import { clearCommentFiles, writeCommentFiles } from "./comment-files.js";
import { planModels, runModels } from "./model-pass.js";
import { type FileReport, reportFile } from "./report.js";
import { type Surroundings, surroundingsOf } from "./rule-input.js";
import { planRules, runRules } from "./rule-pass.js";
import type { Session } from "./session.js";
import { VERIFIER, verifyOutcomes } from "./verify-pass.js";

export interface RoundOptions {
  commentsDir?: string;
  /** With one, only what has changed since then can get new threads. */
  baseline?: Baseline;
  /** Stands in for the real ones. */
  surroundings?: Surroundings;
}

export interface Round {
  report: FileReport;
  document: Document;
}

/** One review of one document: read, ask, read again, merge, write. */
export async function reviewRound(
  source: Source,
  session: Session,
  options: RoundOptions = {},
): Promise<Round> {
  const { commentsDir, baseline } = options;
  const { path } = source;
  const { settings, caller } = session;
  const seen = await source.read();
  source.checkWritable();
  const context = await contextFor(path, settings);
  if (commentsDir) clearCommentFiles(commentsDir);

  const surroundings = options.surroundings ?? surroundingsOf(path, context, settings);
  const found = runRules(seen, session, surroundings, baseline);
  const material = caller && {
    ...(await gatherMaterial(path, seen.body, context, settings)),
    found,
  };
  const job = caller &&
    material && {
      source,
      document: seen,
      material,
      session,
      caller,
      scope: baseline && changedSince(baseline, seen.body),
    };
  const answers = job ? await runModels(job) : [];
  const { outcomes, failure: unverified } =
    job && settings.verify ? await verifyOutcomes(job, answers) : { outcomes: answers };
  settings.signal?.throwIfAborted();
  const { before, result } = await source.update((document) => {
    const plan = emptyPlan();
    planRules(
      plan,
      document,
      document === seen ? found : runRules(document, session, surroundings, baseline),
      session,
    );
    const joined = planModels(plan, document, seen, outcomes);
    return { plan, joined, ...applyPlan(document, plan) };
  });
  for (const outcome of outcomes)
    if (!outcome.failure) outcome.memory.settle(outcome.result, result.document);

  const failures = outcomes.flatMap(({ reviewer, failure }) =>
    failure ? [{ reviewer, message: failure }] : [],
  );
  if (unverified) failures.push({ reviewer: VERIFIER, message: unverified });
  // An empty file from a reviewer that failed would read as "no findings".
  const answered = session.personas
    .map(({ name }) => name)
    .filter((name) => !failures.some(({ reviewer }) => reviewer === name));
  if (commentsDir) writeCommentFiles(commentsDir, before, result.plan, answered);
  const report = await reportFile(path, before, result.document, settings, {
    changes: result.changes,
    failures,
    warnings: outcomes.flatMap(({ reviewer, result }) =>
      result.rejected.map((reason) => ({ line: null, message: `${reviewer}: skipped ${reason}.` })),
    ),
    heldBack: [...outcomes.flatMap(({ result }) => result.held), ...result.joined],
    context: material?.context.map(({ path, kind, sent }) => ({ path, kind, sent })) ?? [],
  });
  return { report, document: result.document };
}
