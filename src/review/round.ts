import { type Context, loadContext } from "../project/context.js";
import { type Baseline, type Scope, scopeOf } from "../project/since.js";
import type { Source } from "../project/source.js";
import type { Document } from "../threads/document.js";
import { compose } from "../threads/document.js";
import { applyPlan, emptyPlan } from "../threads/merge.js";
import { gatherBrief } from "./brief.js";
import { clearCommentFiles, writeCommentFiles } from "./comment-files.js";
import { decide } from "./decide.js";
import type { Evidence } from "./evidence.js";
import { judge } from "./judge.js";
import { askModels } from "./model-pass.js";
import { type FileReport, reportFile } from "./report.js";
import { planRules, runRules } from "./rule-pass.js";
import { NO_JUDGEMENTS } from "./sameness.js";
import type { Session } from "./session.js";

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

const STALE = "it was saved during the review, so its newest text was not reviewed. Run again.";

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

  const isAsSeen = (document: Document): boolean =>
    document === seen || compose(document) === compose(seen);

  // Ask.
  const found = runRules(seen, session, context, baseline);
  const scopeIn = ({ body }: Document): Scope | undefined => baseline && scopeOf(baseline, body);
  const round = caller && {
    source,
    session,
    caller,
    document: seen,
    brief: {
      ...(await gatherBrief(path, seen.body, context, settings)),
      found,
      scope: scopeIn(seen),
    },
  };
  const asked = round ? await askModels(round) : [];
  const evidenceFor = (document: Document): Evidence => {
    const rulePlan = emptyPlan();
    planRules(
      rulePlan,
      document,
      isAsSeen(document) ? found : runRules(document, session, context, baseline),
      session,
    );
    const { failOn, maxFindings } = settings;
    return {
      document,
      seen,
      rulePlan,
      failOn,
      maxFindings,
      answers: asked.map(({ answer }) => answer),
      scope: round && scopeIn(document),
    };
  };
  const judged = round && (await judge(round, evidenceFor(seen)));
  settings.signal?.throwIfAborted();

  // Decide and merge, on the file as it is by now.
  const { before, result } = await source.update((document) => {
    const outcome = decide(evidenceFor(document), judged?.judgements ?? NO_JUDGEMENTS);
    return { ...outcome, ...applyPlan(document, outcome.plan) };
  });
  if (isAsSeen(before)) for (const each of [...asked, judged]) each?.noteMerged?.(result.document);

  // Report. An empty comment file from a reviewer that failed would read as "no findings".
  const failures = asked.flatMap(({ answer, failure: message }) =>
    message ? answer.reviewers.map((reviewer) => ({ reviewer, message })) : [],
  );
  const answered = session.personas
    .map(({ name }) => name)
    .filter((name) => !failures.some(({ reviewer }) => reviewer === name));
  if (commentsDir) writeCommentFiles(commentsDir, before, result.plan, answered);
  const stale = round !== undefined && before.body.text !== seen.body.text;
  const warnings = [
    ...asked.flatMap(({ answer }) =>
      answer.rejected.map((reason) => `${answer.reviewers.join(", ")}: skipped ${reason}.`),
    ),
    ...(judged?.warnings ?? []),
    ...(stale ? [STALE] : []),
  ];
  const report = await reportFile(path, before, result.document, settings, {
    changes: result.changes,
    failures: [...failures, ...(judged?.failures ?? [])],
    warnings: warnings.map((message) => ({ line: null, message })),
    heldBack: result.held,
    context: round?.brief.context.map(({ path, kind, sent }) => ({ path, kind, sent })) ?? [],
    ...(stale && { stale }),
  });
  return { report, document: result.document };
}
