import { withoutProgress } from "../markdown/progress.js";
import type { Caller } from "../models/caller.js";
import { type Brief, contextOf } from "../project/brief.js";
import { codeSent, namesCode } from "../project/code/brief.js";
import type { InputError } from "../project/discover.js";
import { scopeOf } from "../project/since.js";
import { updateTogether } from "../project/source.js";
import { VERIFIER } from "../prompting/verify.js";
import { UserError } from "../support/errors.js";
import { withRecorded } from "../threads/decisions/entries.js";
import { compose, type Document } from "../threads/document.js";
import type { Named } from "../threads/named.js";
import { withDocuments } from "./answer-cache.js";
import { clearCommentFiles, writeCommentFiles } from "./comment-files.js";
import { type Comparison, compare } from "./compare.js";
import { currentThreads } from "./current-threads.js";
import { decide, mergeOutcome, type Outcome } from "./decide.js";
import { briefsFor, type Input, type Loaded, load } from "./documents.js";
import { claimsIn, type Evidence, siblingEvidence } from "./evidence.js";
import { leftOutOf } from "./left-out.js";
import { type Asked, askModels } from "./model-pass.js";
import {
  type FileReport,
  orInputError,
  type Reviewed,
  reportFile,
  reportSiblings,
} from "./report.js";
import { runRules, updateFromRules } from "./rule-pass.js";
import type { Session } from "./session.js";

/** One brief, and all that models said of it. */
interface Answered {
  brief: Brief;
  asked: Asked[];
  comparison?: Comparison;
}

const STALE = "it was saved during the review, so its newest text was not reviewed. Run again.";
const ELSEWHERE =
  "it lies in another repository, but --code read this one. To check it against its own, run from there.";

/** `now` holds those of the documents that can be written, as they are by now. */
function evidenceOf(
  loaded: readonly Loaded[],
  now: ReadonlyMap<string, Document>,
  answered: readonly Answered[],
  session: Session,
): Evidence {
  const documents = loaded.flatMap(({ path, document: seen, context, baseline, found, scope }) => {
    const current = now.get(path);
    if (!current) return [];
    const document = withRecorded({ path, document: current }, context.decisions.entries);
    const findings = current === seen ? found : runRules(document, session, context, baseline);
    const ruleUpdate = updateFromRules(document, findings, session);
    return {
      path,
      document,
      seen,
      ruleUpdate,
      scope: scope && baseline && scopeOf(baseline, document.body),
    };
  });
  const siblings = answered.flatMap(({ brief }) => brief.siblings);
  const recorded = answered.flatMap(({ brief }) => brief.recorded);
  return {
    documents: [...documents, ...siblingEvidence(siblings, documents, recorded)],
    answers: answered.flatMap(({ asked }) => asked.map(({ answer }) => answer)),
    failOn: session.settings.failOn,
    maxFindings: session.settings.maxFindings,
  };
}

async function askAbout(
  loaded: readonly Loaded[],
  session: Session,
  caller: Caller,
): Promise<Answered[]> {
  const answered = await Promise.all(
    (await briefsFor(loaded, session)).map(async (brief) => ({
      brief,
      asked: await askModels(brief, session, caller),
    })),
  );
  const seen = new Map(loaded.map(({ path, document }) => [path, document]));
  const evidence = evidenceOf(loaded, seen, answered, session);
  const claims = claimsIn(evidence);
  const feature = { claims, current: claims.length > 0 ? currentThreads(evidence) : [] };
  return Promise.all(
    answered.map(async (each) => ({
      ...each,
      comparison: await compare(each.brief, feature, session, caller),
    })),
  );
}

/** What the report says of the models' reading of one document. */
function readingOf(
  file: Loaded,
  { body }: Document,
  { brief, asked, comparison }: Answered,
  { settings, repositories }: Session,
): Partial<FileReport> {
  const { unverified, ungrouped } = comparison ?? {};
  const failures = asked.flatMap(({ answer, failure: message, isUnsure }) =>
    message
      ? answer.reviewers.map((reviewer) => ({
          reviewer,
          message,
          ...(isUnsure && { unsure: true }),
        }))
      : [],
  );
  const stale = withoutProgress(body.text) !== withoutProgress(file.document.body.text);
  const shared = [
    ...asked.flatMap(({ answer }) =>
      answer.rejected.map((reason) => `${answer.reviewers.join(", ")}: skipped ${reason}.`),
    ),
    ungrouped &&
      `the findings could not be compared, so some threads may repeat others: ${ungrouped}`,
  ];
  const isElsewhere = repositories?.isUnrelated(file.path);
  const warnings = [
    ...(file === brief.subjects[0] ? shared : []),
    stale && STALE,
    isElsewhere && ELSEWHERE,
  ];
  return {
    failures: [...failures, ...(unverified ? [{ reviewer: VERIFIER, message: unverified }] : [])],
    warnings: warnings.flatMap((message) => (message ? [{ line: null, message }] : [])),
    context: [...contextOf(file, brief), ...codeSent(asked.flatMap(({ sent = [] }) => sent))],
    ...(asked.some(({ sent }) => sent) && { sentAs: file.path }),
    ...(settings.code === undefined && namesCode(body, file.context) && { namesCode: true }),
    ...(stale && { stale }),
  };
}

/** One review of a feature. Its steps are those of the diagram in docs/architecture.md. */
export async function reviewFeature(
  inputs: readonly Input[],
  session: Session,
): Promise<(Reviewed | InputError)[]> {
  const { settings, caller } = session;
  const errors: InputError[] = [];
  const keepUsable = async <Each, Result extends Named>(
    all: readonly Each[],
    pathOf: (each: Each) => string,
    work: (each: Each) => Promise<Result>,
  ): Promise<Result[]> => {
    const results = await Promise.all(
      all.map((each) => orInputError(pathOf(each), () => work(each))),
    );
    errors.push(...results.filter((each): each is InputError => "message" in each));
    return results.filter((each): each is Awaited<Result> => "document" in each);
  };
  const loaded = await keepUsable(
    inputs,
    ({ source }) => source.path,
    async (input) => {
      const file = await load(input, session);
      input.source.checkWritable();
      if (input.commentsDir) clearCommentFiles(input.commentsDir);
      return file;
    },
  );
  const answered = caller ? await orInputError("", () => askAbout(loaded, session, caller)) : [];
  if ("message" in answered)
    return [...errors, ...loaded.map(({ input }) => ({ ...answered, path: input.source.path }))];
  settings.signal?.throwIfAborted();

  // A file that was deleted or got conflict markers meanwhile must not cost the others their threads.
  const files = await keepUsable(
    loaded,
    ({ input }) => input.source.path,
    async (file) => {
      if (caller) await file.input.source.read();
      return file;
    },
  );
  const comparisons = answered.flatMap(({ comparison }) => comparison ?? []);
  const { merged, outcomes, evidence } = await updateTogether(
    files.map(({ input }) => input.source),
    (documents) => {
      const now = new Map(files.map(({ path }, index) => [path, documents[index] as Document]));
      const evidence = evidenceOf(files, now, answered, session);
      const outcomes = decide(evidence, comparisons);
      const merged = files.map((file) => ({
        file,
        ...mergeOutcome(
          file.input.source.path,
          now.get(file.path) as Document,
          outcomes.get(file.path) as Outcome,
        ),
      }));
      return { evidence, outcomes, merged, documents: merged.map(({ document }) => document) };
    },
  );

  const byPath = new Map(merged.map((each) => [each.file.path, each]));
  for (const { brief, asked, comparison } of answered) {
    const after = withDocuments(brief, (path, old) => byPath.get(path)?.document ?? old);
    const isAsRead = brief.subjects.every(({ path, document }) => {
      const { before, error } = byPath.get(path) ?? {};
      return before && !error && compose(before) === compose(document);
    });
    if (isAsRead) for (const each of asked) each.noteMerged?.(after);
    comparison?.noteMerged?.(after);
  }

  const readings = new Map(
    answered.flatMap((each) => each.brief.subjects.map(({ path }) => [path, each])),
  );
  const reviewed = merged.map(({ file, before, document, changes, outcome, error }) => {
    const { source, commentsDir, isRulesOnly } = file.input;
    const reading = readings.get(file.path);
    const details = reading ? readingOf(file, before, reading, session) : {};
    return (
      error ??
      orInputError(source.path, async () => {
        // An empty comment file from a reviewer that failed would read as "no findings".
        const reviewers = session.personas
          .map(({ name }) => name)
          .filter((name) => !details.failures?.some(({ reviewer }) => reviewer === name));
        if (commentsDir) writeCommentFiles(commentsDir, before, outcome.update, reviewers);
        const leftOut = leftOutOf(settings.dryRun ? before : document, Boolean(details.sentAs));
        const report = await reportFile(source.path, before, document, settings, {
          ...details,
          warnings: [...(details.warnings ?? []), ...file.context.decisions.warnings],
          ...(leftOut.length > 0 && { leftOut }),
          ...(caller && isRulesOnly && { rulesOnly: true }),
          mode: file.context.mode,
          changes,
          heldBack: outcome.held,
        });
        return { report, document };
      })
    );
  });
  const siblings = await reportSiblings(evidence.documents, outcomes, settings);
  return [...errors, ...(await Promise.all(reviewed)), ...siblings];
}

/** One review of a lone document. It throws if the document cannot be used. */
export async function reviewDocument(input: Input, session: Session): Promise<Reviewed> {
  const [result] = (await reviewFeature([input], session)) as [Reviewed | InputError];
  if ("message" in result) throw new UserError(result.message);
  return result;
}
