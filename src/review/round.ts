import { modeOf } from "../layouts/mode.js";
import { type Context, loadContext } from "../project/context.js";
import type { InputError } from "../project/discover.js";
import { featureOf } from "../project/feature.js";
import { type Baseline, type Scope, scopeOf } from "../project/since.js";
import type { Source } from "../project/source.js";
import { VERIFIER } from "../reviewers/verify.js";
import { UserError } from "../support/errors.js";
import type { Document } from "../threads/document.js";
import { compose } from "../threads/document.js";
import { applyPlan, emptyPlan } from "../threads/merge.js";
import { gatherBrief } from "./brief.js";
import { codeSent, namesCode } from "./code-brief.js";
import { clearCommentFiles, writeCommentFiles } from "./comment-files.js";
import { decide } from "./decide.js";
import type { Evidence, GivenAnswer } from "./evidence.js";
import { judge } from "./judge.js";
import { type Asked, askModels } from "./model-pass.js";
import { relocate } from "./relocate.js";
import { type FileReport, orInputError, reportFile } from "./report.js";
import type { Round } from "./round-state.js";
import { planRules, runRules } from "./rule-pass.js";
import { type Judgements, NO_JUDGEMENTS } from "./sameness.js";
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

/** A document that has been read and asked about, and waits for the decision. */
interface Pending {
  source: Source;
  options: RoundOptions;
  seen: Document;
  /** Absent when offline. */
  round?: Round;
  asked: Asked[];
  context: Context;
  evidenceFor(document: Document): Evidence;
}

const STALE = "it was saved during the review, so its newest text was not reviewed. Run again.";

async function readAndAsk(
  source: Source,
  session: Session,
  options: RoundOptions,
  hasPlan: boolean,
): Promise<Pending> {
  const { commentsDir, baseline } = options;
  const { settings, caller } = session;
  const seen = await source.read();
  source.checkWritable();
  const context = options.context ?? (await loadContext(source.path, settings));
  if (commentsDir) clearCommentFiles(commentsDir);

  const found = runRules(seen, session, context, baseline);
  const scopeIn = ({ body }: Document): Scope | undefined => baseline && scopeOf(baseline, body);
  const round = caller && {
    source,
    session,
    caller,
    document: seen,
    isPlanned: hasPlan && context.mode === "spec",
    brief: {
      ...(await gatherBrief(source.path, seen.body, context, settings)),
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
      document === seen ? found : runRules(document, session, context, baseline),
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
  return { source, options, seen, round, asked, context, evidenceFor };
}

/** What the models had to say of the whole feature, as it bears on one document. */
interface Judgement {
  judgements: Judgements;
  answers?: readonly GivenAnswer[];
  unverified?: string;
  ungrouped?: string;
}

async function decideAndMerge(
  pending: Pending,
  session: Session,
  { judgements, answers, unverified, ungrouped }: Judgement,
): Promise<Reviewed> {
  const { source, seen, round, asked, options } = pending;
  session.settings.signal?.throwIfAborted();
  const { before, result } = await source.update((document) => {
    const outcome = decide(
      { ...pending.evidenceFor(document), ...(answers && { answers }) },
      judgements,
    );
    return { ...outcome, ...applyPlan(document, outcome.plan) };
  });
  if (round && compose(before) === compose(seen))
    for (const each of asked) each.noteMerged?.(result.document);

  const failures = asked.flatMap(({ answer, failure: message }) =>
    message ? answer.reviewers.map((reviewer) => ({ reviewer, message })) : [],
  );
  // An empty comment file from a reviewer that failed would read as "no findings".
  const answered = session.personas
    .map(({ name }) => name)
    .filter((name) => !failures.some(({ reviewer }) => reviewer === name));
  if (options.commentsDir) writeCommentFiles(options.commentsDir, before, result.plan, answered);
  const stale = round !== undefined && before.body.text !== seen.body.text;
  const warnings = [
    ...asked.flatMap(({ answer }) =>
      answer.rejected.map((reason) => `${answer.reviewers.join(", ")}: skipped ${reason}.`),
    ),
    ungrouped &&
      `the findings could not be compared, so some threads may repeat others: ${ungrouped}`,
    stale && STALE,
  ];
  const report = await reportFile(source.path, before, result.document, session.settings, {
    changes: result.changes,
    failures: [...failures, ...(unverified ? [{ reviewer: VERIFIER, message: unverified }] : [])],
    warnings: warnings.flatMap((message) => (message ? [{ line: null, message }] : [])),
    heldBack: result.held,
    context: [
      ...(round?.brief.context ?? []).map(({ path, kind, sent }) => ({ path, kind, sent })),
      ...codeSent(asked.flatMap(({ sent = [] }) => sent)),
    ],
    ...(round &&
      session.settings.code === undefined &&
      namesCode(seen.body, pending.context) && { namesCode: true }),
    ...(stale && { stale }),
  });
  return { report, document: result.document };
}

/** One review of a feature's documents. Its steps are those of the diagram in docs/architecture.md. */
export async function reviewTogether(
  documents: readonly (RoundOptions & { source: Source })[],
  session: Session,
): Promise<(Reviewed | InputError)[]> {
  const { settings } = session;
  const hasPlan =
    documents.length > 1 &&
    documents.some(({ source }) => modeOf(featureOf(source.path, settings), settings) === "impl");
  const read = await Promise.all(
    documents.map(({ source, ...options }) =>
      orInputError(source.path, () => readAndAsk(source, session, options, hasPlan)),
    ),
  );
  const pending = read.filter((each) => "seen" in each);

  const asked = pending.flatMap(({ round, seen, evidenceFor }) =>
    round ? [{ round, evidence: evidenceFor(seen) }] : [],
  );
  const judged = await judge(asked);
  const judgements = judged?.judgements ?? NO_JUDGEMENTS;
  const answers = relocate(
    asked.map(({ evidence }) => evidence),
    judgements,
  );

  const results = await Promise.all(
    read.map((each) => {
      if (!("seen" in each)) return each;
      const index = pending.indexOf(each);
      const judgement = {
        judgements,
        answers: answers[index],
        unverified: judged?.unverified[index],
        ungrouped: index === 0 ? judged?.ungrouped : undefined,
      };
      return orInputError(each.source.path, () => decideAndMerge(each, session, judgement));
    }),
  );
  judged?.noteMerged(results.flatMap((each) => ("document" in each ? [each.document] : [])));
  return results;
}

/** One review of one document. It throws if the document cannot be used. */
export async function reviewRound(
  source: Source,
  session: Session,
  options: RoundOptions = {},
): Promise<Reviewed> {
  const [result] = (await reviewTogether([{ ...options, source }], session)) as [
    Reviewed | InputError,
  ];
  if ("message" in result) throw new UserError(result.message);
  return result;
}
