import { realPath } from "../files/bounds.js";
import type { Caller } from "../models/caller.js";
import { HOW_TO_ENABLE } from "../models/choose.js";
import { loadContext } from "../project/context.js";
import type { InputError } from "../project/discover.js";
import { type MemorySource, memorySource } from "../project/source.js";
import { recordIterations } from "../project/state-file.js";
import { awaitsTeam, threadsToAnswer } from "../prompting/author/answers.js";
import type { Input } from "../review/documents.js";
import {
  diffOf,
  type FileReport,
  orInputError,
  type Reviewed,
  type RoundSummary,
} from "../review/report.js";
import { reviewFeature } from "../review/round.js";
import type { Session } from "../review/session.js";
import { UserError } from "../support/errors.js";
import { plural } from "../support/text.js";
import { compose, threadsOf, withoutThreads } from "../threads/document.js";
import { reasonOf } from "../threads/edits/refusal.js";
import { openThreads } from "../threads/edits/suggestions.js";
import { describeThreads } from "../threads/list.js";
import { AUTHOR } from "../threads/thread.js";
import { type Adding, authorTurn, type Draft, forAuthor } from "./author-turn.js";
import { droppedWarnings, strip } from "./strip.js";

export interface FixOptions extends Pick<Adding, "addUnder"> {
  rounds?: number;
  strip?: boolean;
}

export interface Fixed {
  report: FileReport;
}

interface Feature {
  drafts: Draft[];
  siblings: Reviewed[];
  stopped?: string;
}

const DEFAULT_ROUNDS = 5;

const reviewedIn = ({ latest }: Draft): Reviewed[] =>
  latest && "report" in latest ? [latest] : [];

async function review(feature: Feature, session: Session): Promise<void> {
  const results = await reviewFeature(
    feature.drafts.map(({ input }) => input),
    session,
  );
  const byPath = new Map(
    results.map((each) => ["report" in each ? each.report.path : each.path, each]),
  );
  feature.siblings = results
    .filter((each) => "report" in each)
    .filter(({ report }) => report.sibling);
  for (const draft of feature.drafts) {
    draft.latest = byPath.get(draft.input.source.path);
    for (const { report } of reviewedIn(draft)) {
      for (const kind of ["added", "reopened", "removed"] as const)
        draft.changes[kind] += report.changes[kind];
      const { failure, refused = [] } = draft.turn ?? {};
      if (failure) report.failures.push({ reviewer: AUTHOR, message: failure });
      for (const [id, reason] of refused)
        report.warnings.push({
          line: null,
          message: `the author's answer to ${id} was refused: ${reasonOf(reason)}.`,
        });
    }
  }
}

/** Why another round would be of no use, if it would not. */
function reasonToStop(feature: Feature, limit: number): string | undefined {
  const { drafts } = feature;
  const reports = drafts.flatMap(reviewedIn).map(({ report }) => report);
  if (reports.length < drafts.length) return "a document could not be used";
  if (reports.some(({ failures }) => failures.length > 0)) return "a model failed";
  if (reports.some(({ stale }) => stale)) return "the document was saved meanwhile";
  const count = drafts[0]?.rounds.length ?? 0;
  const total = (column: keyof RoundSummary, back = 0): number =>
    drafts.reduce((sum, { rounds }) => sum + (rounds[count - 1 - back]?.[column] ?? 0), 0);
  if (total("open") === 0) return "nothing is open";
  const editables = forAuthor(drafts)
    .flatMap(reviewedIn)
    .map(({ report, document }) => ({ ...report, document }));
  if (threadsToAnswer(editables).size === 0) {
    const open = openThreads(editables);
    if (open.some(({ thread }) => awaitsTeam(thread))) return "what is left needs a decision";
    return open.length > 0
      ? "the author declined what is left"
      : "what is left is in files that only the rules read";
  }
  if (count > 1 && total("open") >= total("open", 1)) {
    // One round may trade old threads for new ones. Two in a row is a review that will never end.
    const nothingHeld = total("fixed") <= total("reopened");
    if (nothingHeld || (count > 2 && total("open", 1) >= total("open", 2)))
      return "a round made no progress";
  }
  return count > limit ? `the limit of ${plural(limit, "round")} was reached` : undefined;
}

async function alternate(
  feature: Feature,
  session: Session,
  caller: Caller,
  { rounds: limit = DEFAULT_ROUNDS, ...adding }: FixOptions & Adding,
): Promise<void> {
  const spent = (): number => caller.usage.inputTokens + caller.usage.outputTokens;
  for (let counted = spent(); ; ) {
    await review(feature, session);
    for (const draft of feature.drafts) {
      const [{ report, document } = {} as Partial<Reviewed>] = reviewedIn(draft);
      draft.rounds.push({
        round: draft.rounds.length,
        open: document ? threadsOf(document).filter(({ status }) => status === "OPEN").length : 0,
        fixed: draft.turn?.fixed ?? 0,
        declined: draft.turn?.declined ?? 0,
        reopened: report?.changes.reopened ?? 0,
        added: report?.changes.added ?? 0,
        // Usage is counted for the whole feature, and reported on its first document.
        tokens: spent() - counted,
      });
      counted = spent();
    }
    feature.stopped = reasonToStop(feature, limit);
    if (feature.stopped) return;
    feature.drafts = await authorTurn(feature.drafts, session, caller, adding);
  }
}

/** Edits that no reviewer has checked keep their threads, so `--strip` waits for a whole review. */
const isWhole = ({ drafts }: Feature): boolean =>
  drafts.every((draft) =>
    reviewedIn(draft).some(({ report }) => report.failures.length === 0 && !report.stale),
  );

async function conclude(
  draft: Draft,
  feature: Feature,
  { settings }: Session,
  options: FixOptions,
): Promise<Fixed | InputError> {
  const { input, before, changes, rounds } = draft;
  const { source } = input;
  const [latest] = reviewedIn(draft);
  if (!latest) return draft.latest as InputError;
  const { report, document } = latest;
  const stripped = options.strip && isWhole(feature) ? await strip(source, settings) : undefined;
  if (stripped) report.warnings.push(...droppedWarnings(source.path, stripped.decisions));
  const after = stripped?.document ?? document;
  const { stateFile } = await loadContext(source.path, settings);
  if (stateFile && !settings.dryRun)
    await recordIterations(stateFile, settings.root, report.mode, Math.max(rounds.length - 1, 1));
  const diff = await diffOf(source.path, withoutThreads(before), withoutThreads(after));
  const threads = describeThreads(document, settings.dryRun ? before : after);
  return {
    report: { ...report, changes, rounds, stopped: feature.stopped, diff, threads },
  };
}

export function authorOf({ caller }: Session): Caller {
  if (!caller) throw new UserError(`fix needs a model to write the edits: ${HOW_TO_ENABLE}.`);
  return caller;
}

/** Reviews and fixes each feature in turn. In a dry run all of it happens on copies in memory. */
export async function fix(
  inputs: readonly (readonly Input[])[],
  session: Session,
  options: FixOptions = {},
): Promise<(Fixed | InputError)[]> {
  const { settings } = session;
  const caller = authorOf(session);
  const copies = new Map<string, MemorySource>();
  const unsaved = settings.dryRun ? (file: string) => copies.get(realPath(file))?.text : undefined;
  const inner = { ...session, settings: { ...settings, dryRun: false, unsaved } };
  const results: (Fixed | InputError)[] = [];
  const features: Feature[] = [];
  for (const own of inputs) {
    const feature: Feature = { drafts: [], siblings: [] };
    for (const input of own) {
      const { path, id } = input.source;
      const before = await orInputError(path, () => input.source.read());
      if ("message" in before) {
        results.push(before);
        continue;
      }
      if (settings.dryRun)
        copies.set(id, memorySource(path, compose(before), id, settings.documentCache));
      const source = copies.get(id) ?? input.source;
      const changes = { added: 0, reopened: 0, removed: 0 };
      feature.drafts.push({ input: { ...input, source }, before, changes, rounds: [] });
    }
    features.push(feature);
    await alternate(feature, inner, caller, { ...options, copies });
  }
  // A later feature may have edited an earlier one's context, so review again. If it did not, this is all cached.
  for (const feature of features.slice(0, -1).filter(isWhole)) await review(feature, inner);
  for (const feature of features) {
    for (const draft of feature.drafts)
      results.push(await conclude(draft, feature, session, options));
    results.push(...feature.siblings.map(({ report }) => ({ report })));
  }
  return results;
}
