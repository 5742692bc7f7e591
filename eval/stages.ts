import { ModelError } from "../src/models/model.js";
import { UserError } from "../src/support/errors.js";
import type { Answerer } from "./answerer.js";
import { Exchange } from "./exchange.js";
import { judge, type Question } from "./judge.js";
import type { Review, Sources } from "./sources.js";
import type { Outcome } from "./table.js";

/** Runs the steps of a scoring, and keeps account of those that wait for a reply or have failed. */
export class Stages {
  private readonly failures: string[] = [];

  constructor(private readonly model: Exchange | Answerer) {}

  private isWaiting(name: string): boolean {
    return this.model instanceof Exchange && this.model.isWaiting(name);
  }

  private async run<T>(
    source: string,
    name: string,
    work: (answer: Answerer) => Promise<T>,
  ): Promise<T | undefined> {
    const { model } = this;
    try {
      return await work(model instanceof Exchange ? model.answerer(source, name) : model);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      if (!this.isWaiting(name)) this.failures.push(`${name}: ${source}: ${error.message}`);
      return undefined;
    }
  }

  /** Has each source review the subject, and the judge score them blind. Empty until all is done. */
  async score<Subject>(
    name: string,
    subject: Subject,
    sources: Sources<Subject>,
    question: Question,
  ): Promise<Outcome[]> {
    const reviews: (Review & { source: string })[] = [];
    for (const [source, run] of Object.entries(sources)) {
      const review = await this.run(source, name, (answer) => run(subject, answer));
      if (review) reviews.push({ ...review, source });
    }
    // A review can finish without its repair or its grouping, and would then change.
    if (reviews.length < Object.keys(sources).length || this.isWaiting(name)) return [];
    const all = reviews.flatMap(({ source, findings }) => findings.map((f) => ({ ...f, source })));
    const judged = await this.run("judge", name, (answer) => judge(question, all, answer));
    if (!judged) return [];
    return reviews.map((review) => ({
      ...review,
      name,
      knownDefects: question.known.length,
      findings: judged.filter(({ source }) => source === review.source),
    }));
  }

  /** Prints the table of what was scored, and then what is pending or has failed. */
  finish<Each extends Outcome>(
    results: readonly Each[][],
    noun: string,
    format: (outcomes: Each[]) => string,
    verbose = false,
  ): void {
    const scored = results.filter(({ length }) => length > 0);
    if (verbose)
      for (const { name, findings } of scored.flat())
        for (const finding of findings) console.log(JSON.stringify({ name, ...finding }));
    if (scored.length > 0)
      console.log(
        `Scored ${scored.length} of ${results.length} ${noun}.\n\n${format(scored.flat())}\n`,
      );
    if (this.model instanceof Exchange) {
      const { pending } = this.model;
      for (const path of [...pending.keys()].sort()) console.log(`pending ${path}`);
      console.log(`${pending.size} pending.`);
      if (pending.size > 0) {
        console.log("Answer each X.prompt.md in X.reply.txt, and run again.");
        console.log("For a later turn, X.new.md holds only what follows the earlier reply.");
        process.exitCode = 1;
      }
    }
    if (this.failures.length > 0) throw new UserError(this.failures.sort().join("\n"));
  }
}
