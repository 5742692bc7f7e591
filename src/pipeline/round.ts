import { applyPlan, emptyPlan } from "../threads/merge.js";
import { clearCommentFiles, writeCommentFiles } from "./comment-files.js";
import { planModels, runModels } from "./model-pass.js";
import { type FileReport, reportFile } from "./report.js";
import { planRules, runRules } from "./rule-pass.js";
import type { Session } from "./session.js";
import type { Source } from "./source.js";

export interface RoundOptions {
  commentsDir?: string;
}

/** One review of one document: read, ask, read again, merge, write. */
export async function reviewRound(
  source: Source,
  session: Session,
  { commentsDir }: RoundOptions = {},
): Promise<FileReport> {
  const { path } = source;
  const seen = await source.read();
  source.checkWritable();
  if (commentsDir) clearCommentFiles(commentsDir);

  const outcomes = await runModels(path, seen, session);
  session.settings.signal?.throwIfAborted();
  const { before, result } = await source.update((document) => {
    const plan = emptyPlan();
    planRules(plan, document, runRules(document, session), session);
    planModels(plan, document, seen, outcomes);
    return { plan, ...applyPlan(document, plan) };
  });

  const failures = outcomes.flatMap(({ reviewer, failure }) =>
    failure ? [{ reviewer, message: failure }] : [],
  );
  // An empty file from a reviewer that failed would read as "no findings".
  const answered = session.personas
    .map(({ name }) => name)
    .filter((name) => !failures.some(({ reviewer }) => reviewer === name));
  if (commentsDir) writeCommentFiles(commentsDir, before, result.plan, answered);
  const warnings = outcomes.flatMap(({ reviewer, rejected }) =>
    rejected.map((reason) => ({ line: null, message: `${reviewer}: skipped ${reason}.` })),
  );
  return reportFile(path, before, result.document, session.settings, {
    changes: result.changes,
    failures,
    warnings,
  });
}
