import { ModelError } from "../src/models/model.js";
import { UserError } from "../src/support/errors.js";
import type { Answerer } from "./answerer.js";
import { Exchange } from "./exchange.js";

/** Runs the steps of a scoring, and keeps account of those that wait for a reply or have failed. */
export class Stages {
  private readonly failures: string[] = [];

  constructor(private readonly model: Exchange | Answerer) {}

  isWaiting(file: string): boolean {
    return this.model instanceof Exchange && this.model.isWaiting(file);
  }

  async run<T>(
    source: string,
    file: string,
    work: (answer: Answerer) => Promise<T>,
  ): Promise<T | undefined> {
    const { model } = this;
    try {
      return await work(model instanceof Exchange ? model.answerer(source, file) : model);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      if (!this.isWaiting(file)) this.failures.push(`${file}: ${source}: ${error.message}`);
      return undefined;
    }
  }

  finish(): void {
    if (this.model instanceof Exchange) {
      const { pending, stale } = this.model;
      for (const path of pending.map(({ prompt }) => prompt).sort()) console.log(`pending ${path}`);
      console.log(
        `${pending.length} pending. Stale replies: ${stale.kept} kept, ${stale.askedAgain} asked again.`,
      );
      if (pending.length > 0) {
        console.log("Answer each X.prompt.md in X.reply.txt, and run again.");
        console.log("For a later turn, X.new.md holds only what follows the earlier reply.");
        process.exitCode = 1;
      }
    }
    if (this.failures.length > 0) throw new UserError(this.failures.sort().join("\n"));
  }
}
