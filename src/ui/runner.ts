import type { Progress } from "../project/options.js";
import type { Settings } from "../project/settings.js";
import { fileSource, updateTogether } from "../project/source.js";
import { formatProblems, usageLine } from "../report/summary.js";
import { selectFeatures } from "../review/documents.js";
import { buildReport, diffOf, type Report } from "../review/report.js";
import { reviewAll } from "../review/review.js";
import { openSession, type Session } from "../review/session.js";
import { errorMessage, UserError } from "../support/errors.js";
import { printable } from "../support/text.js";
import { compose, type Document } from "../threads/document.js";
import { type Fixed, fix } from "../workflows/fix.js";
import type { Work } from "./work.js";

type Job = (session: Session, work: Work) => Promise<Report>;

function outcomeOf(report: Report): string {
  if (!report.complete) return formatProblems(report).join(" ");
  const counts = (["added", "reopened", "removed"] as const).map(
    (kind) => `${report.files.reduce((sum, { changes }) => sum + changes[kind], 0)} ${kind}`,
  );
  return [
    `${counts.join(", ")}.`,
    ...new Set(report.files.map(({ stopped }) => stopped && `Stopped: ${stopped}.`)),
    usageLine(report),
    ...formatProblems(report),
  ]
    .filter(Boolean)
    .join(" ");
}

/** "Review again" and "Fix", one at a time. Fix works on a copy until its diff is accepted. */
export class Runner {
  work: Work | undefined;
  /** Why the last run did not finish. Closing its panel does not clear it; only a finished run does. */
  failure: string | undefined;
  private proposal: Required<Fixed>[] | undefined;
  private controller = new AbortController();

  constructor(
    private readonly settings: Settings,
    private readonly onChange: () => void,
  ) {}

  review(paths: readonly string[]): void {
    this.start({ kind: "review" }, (session) => reviewAll(paths, session));
  }

  fix(paths: readonly string[]): void {
    this.start({ kind: "fix" }, async (session, work) => {
      const { settings, caller } = session;
      const { features } = await selectFeatures(paths, settings);
      const results = await fix(
        features.map(({ inputs }) => inputs),
        session,
      );
      const proposal = results.flatMap((each) =>
        "report" in each && each.before && each.after
          ? { report: each.report, before: each.before, after: each.after }
          : [],
      );
      const edits = proposal.map(({ report }) => report.diff).join("");
      // With no edit to the text, what is left to show is the threads that were added or declined.
      const threads = proposal.map(({ report, before, after }) =>
        diffOf(report.path, before, after),
      );
      const diff = edits || (await Promise.all(threads)).join("");
      if (diff && !settings.signal?.aborted) {
        this.proposal = proposal;
        work.proposal = printable(diff);
      }
      return buildReport(
        results.map((each) => ("report" in each ? each.report : each)),
        settings,
        caller,
      );
    });
  }

  private start(what: Pick<Work, "kind">, job: Job): void {
    if (this.work?.isRunning) throw new UserError("A run is already under way.");
    this.dismiss();
    const work: Work = { ...what, isRunning: true, steps: [] };
    this.work = work;
    this.run(work, job, this.controller.signal)
      .then(
        (report) => ({ outcome: outcomeOf(report), hasFailed: !report.complete }),
        (error: unknown) => ({ outcome: errorMessage(error), hasFailed: true }),
      )
      .then((ending) => {
        if (this.work !== work) return;
        Object.assign(work, ending, { isRunning: false });
        this.failure = ending.hasFailed ? ending.outcome : undefined;
        this.onChange();
      });
  }

  private async run(work: Work, job: Job, signal: AbortSignal): Promise<Report> {
    const onProgress = (step: Progress): void => {
      const index = work.steps.findIndex(
        ({ path, reviewer }) => path === step.path && reviewer === step.reviewer,
      );
      work.steps[index < 0 ? work.steps.length : index] = step;
      this.onChange();
    };
    const session = await openSession({
      ...this.settings,
      dryRun: work.kind === "fix",
      onProgress,
      signal,
    });
    return job(session, work);
  }

  async apply(_left: readonly string[]): Promise<void> {
    const { proposal } = this;
    if (!proposal) throw new UserError("There is no fix to apply.");
    const sources = proposal.map(({ report }) => fileSource(report.path, this.settings));
    await updateTogether(sources, (documents) => ({
      documents: proposal.map(({ report, before, after }, index) => {
        if (compose(documents[index] as Document) === compose(before)) return after;
        throw new UserError(
          `${report.path}: it has changed since this fix was worked out. Run Fix again.`,
        );
      }),
    }));
    this.dismiss();
  }

  /** Stops a run, or forgets a finished one. */
  dismiss(): void {
    if (this.work?.isRunning)
      this.failure = "It was stopped, and what it had found so far was dropped.";
    this.controller.abort();
    this.controller = new AbortController();
    this.work = undefined;
    this.proposal = undefined;
  }
}
