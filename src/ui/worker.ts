import type { Progress } from "../project/options.js";
import type { Settings } from "../project/settings.js";
import type { Source } from "../project/source.js";
import { formatProblems, usageLine } from "../report/summary.js";
import { buildReport, diffOf, type FileReport } from "../review/report.js";
import { reviewRound } from "../review/round.js";
import { openSession, type Session } from "../review/session.js";
import { errorMessage, UserError } from "../support/errors.js";
import { printable } from "../support/text.js";
import { compose, type Document } from "../threads/document.js";
import { fix } from "../workflows/fix.js";
import type { Work } from "./view.js";

function outcomeOf(file: FileReport, { settings, caller }: Session): string {
  const report = buildReport([file], settings, caller);
  const { added, reopened, removed } = file.changes;
  const stopped = file.stopped && `Stopped: ${file.stopped}.`;
  return [
    `${added} added, ${reopened} reopened, ${removed} removed.`,
    stopped,
    usageLine(report),
    ...formatProblems(report),
  ]
    .filter(Boolean)
    .join(" ");
}

/** "Review again" and "Fix", one at a time. Fix works on a copy until its diff is accepted. */
export class Worker {
  work: Work | undefined;
  private proposal: { before: string; after: Document } | undefined;
  private controller = new AbortController();

  constructor(
    private readonly source: Source,
    private readonly settings: Settings,
    private readonly onChange: () => void,
  ) {}

  start(kind: Work["kind"]): void {
    if (this.work?.isRunning) throw new UserError("A run is already under way.");
    this.dismiss();
    const work: Work = { kind, isRunning: true, steps: [] };
    this.work = work;
    this.run(work, this.controller.signal)
      .catch((error: unknown) => errorMessage(error))
      .then((outcome) => {
        Object.assign(work, { outcome, isRunning: false });
        this.onChange();
      });
  }

  private async run(work: Work, signal: AbortSignal): Promise<string> {
    const onProgress = (step: Progress): void => {
      const index = work.steps.findIndex(({ reviewer }) => reviewer === step.reviewer);
      work.steps[index < 0 ? work.steps.length : index] = step;
      this.onChange();
    };
    const session = await openSession({
      ...this.settings,
      dryRun: work.kind === "fix",
      onProgress,
      signal,
    });
    if (work.kind === "review")
      return outcomeOf((await reviewRound(this.source, session)).report, session);
    const { report, before, after } = await fix(this.source, session);
    // With no edit to the text, what is left to show is the threads that were added or declined.
    const diff = report.diff || (await diffOf(report.path, before, after));
    if (diff && !signal.aborted) {
      this.proposal = { before: compose(before), after };
      work.proposal = printable(diff);
    }
    return outcomeOf(report, session);
  }

  async apply(): Promise<void> {
    const { proposal } = this;
    if (!proposal) throw new UserError("There is no fix to apply.");
    await this.source.update((document) => {
      if (compose(document) !== proposal.before)
        throw new UserError("it has changed since this fix was worked out. Run Fix again.");
      return { document: proposal.after };
    });
    this.dismiss();
  }

  /** Stops a run, or forgets a finished one. */
  dismiss(): void {
    this.controller.abort();
    this.controller = new AbortController();
    this.work = undefined;
    this.proposal = undefined;
  }
}
