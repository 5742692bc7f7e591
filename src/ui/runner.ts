import type { Progress } from "../project/options.js";
import type { Settings } from "../project/settings.js";
import { formatProblems, usageLine } from "../report/summary.js";
import type { Report } from "../review/report.js";
import { reviewAll } from "../review/review.js";
import { openSession, type Session } from "../review/session.js";
import { errorMessage, UserError } from "../support/errors.js";
import { applyProposals } from "../workflows/apply-proposals.js";
import { authorOf } from "../workflows/fix.js";
import { propose } from "../workflows/proposal.js";
import { type Item, listAnswers, summaryOf } from "./proposed-answers.js";
import type { Work } from "./work.js";

interface Ending extends Pick<Work, "outcome" | "hasFailed"> {
  waiting?: Waiting;
}

/** A fix that is yet to be applied. */
interface Waiting {
  paths: readonly string[];
  items: Item[];
}

type Job = (session: Session) => Promise<Ending>;

function endingOf(report: Report): Ending {
  if (!report.complete) return { outcome: formatProblems(report).join(" "), hasFailed: true };
  const counts = (["added", "reopened", "removed"] as const).map(
    (kind) => `${report.files.reduce((sum, { changes }) => sum + changes[kind], 0)} ${kind}`,
  );
  const parts = [`${counts.join(", ")}.`, usageLine(report), ...formatProblems(report)];
  return { outcome: parts.filter(Boolean).join(" "), hasFailed: false };
}

/** "Review again" and "Fix", one at a time. Fix is a review, and then answers that are only proposed. */
export class Runner {
  work: Work | undefined;
  /** Why the last run did not finish. Closing its panel does not clear it; only a finished run does. */
  failure: string | undefined;
  private waiting: Waiting | undefined;
  private controller = new AbortController();

  constructor(
    private readonly settings: Settings,
    private readonly onChange: () => void,
  ) {}

  review(paths: readonly string[]): void {
    this.start("review", async (session) => endingOf(await reviewAll(paths, session)));
  }

  fix(paths: readonly string[]): void {
    this.start("fix", async (session) => {
      const caller = authorOf(session);
      const report = await reviewAll(paths, session);
      if (!report.complete) return endingOf(report);
      const [opened = ""] = paths;
      const { proposals, failure } = await propose(paths, session, caller, opened);
      const items = await listAnswers(proposals, opened, session.settings);
      const shown = items.map((item) => item.shown);
      const hasAnswer = shown.some(({ action }) => action !== "none");
      const usage = usageLine({ ...report, usage: caller.usage });
      const parts = failure
        ? [`The author failed: ${failure}`]
        : [summaryOf(shown), usage, ...formatProblems(report)];
      return {
        outcome: parts.filter(Boolean).join(" "),
        hasFailed: failure !== undefined,
        waiting: hasAnswer || (items.length > 0 && !failure) ? { paths, items } : undefined,
      };
    });
  }

  private start(kind: Work["kind"], job: Job): void {
    if (this.work?.isRunning) throw new UserError("A run is already under way.");
    this.dismiss();
    const work: Work = { kind, isRunning: true, steps: [] };
    this.work = work;
    this.run(work, job, this.controller.signal)
      .catch((error: unknown): Ending => ({ outcome: errorMessage(error), hasFailed: true }))
      .then(({ waiting, ...ending }) => {
        if (this.work !== work) return;
        const proposal = waiting?.items.map(({ shown }) => shown);
        Object.assign(work, ending, { isRunning: false, proposal });
        this.waiting = waiting;
        this.failure = ending.hasFailed ? ending.outcome : undefined;
        this.onChange();
      });
  }

  private async run(work: Work, job: Job, signal: AbortSignal): Promise<Ending> {
    const onProgress = (step: Progress): void => {
      const index = work.steps.findIndex(
        ({ path, reviewer }) => path === step.path && reviewer === step.reviewer,
      );
      work.steps[index < 0 ? work.steps.length : index] = step;
      this.onChange();
    };
    return job(await openSession({ ...this.settings, dryRun: false, onProgress, signal }));
  }

  /** Applies the answers but for those in `left`, and starts a review to check them. */
  async apply(left: readonly string[]): Promise<void> {
    if (!this.waiting) throw new UserError("There is no fix to apply.");
    const { paths, items } = this.waiting;
    // A page that still shows an earlier proposal must not get what it meant to leave.
    if (left.some((id) => !items.some(({ shown }) => shown.id === id)))
      throw new UserError("Nothing was applied: these are not the answers that are waiting.");
    const taken = items
      .filter(({ shown }) => shown.action !== "none" && !left.includes(shown.id))
      .flatMap(({ proposals }) => proposals);
    if (taken.length === 0)
      throw new UserError("No answer is taken. Take one, or discard the fix.");
    await applyProposals(taken, this.settings);
    this.review(paths);
  }

  /** Stops a run, or forgets a finished one. */
  dismiss(): void {
    if (this.work?.isRunning)
      this.failure = "It was stopped, and what it had found so far was dropped.";
    this.controller.abort();
    this.controller = new AbortController();
    this.work = undefined;
    this.waiting = undefined;
  }
}
