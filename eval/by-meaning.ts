import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ModelError } from "../src/models/model.js";
import { UserError } from "../src/support/errors.js";
import type { Answerer } from "./answerer.js";
import { Exchange } from "./exchange.js";
import { judge } from "./judge.js";
import type { Defect } from "./score.js";
import { type Review, SOURCES, type Subject } from "./sources.js";
import { formatTable, type Outcome } from "./table.js";

/** Has every source review every document, and a judge score them blind. */
export async function scoreByMeaning(
  files: readonly string[],
  defects: readonly Defect[],
  options: Subject["options"] & { verbose?: boolean },
  model: Exchange | Answerer,
): Promise<void> {
  const exchange = model instanceof Exchange ? model : undefined;
  const failures: string[] = [];

  async function stage<T>(
    source: string,
    file: string,
    work: (answer: Answerer) => Promise<T>,
  ): Promise<T | undefined> {
    try {
      return await work(model instanceof Exchange ? model.answerer(source, file) : model);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      if (!exchange?.isWaiting(file)) failures.push(`${file}: ${source}: ${error.message}`);
      return undefined;
    }
  }

  async function scoreFile(file: string): Promise<Outcome[]> {
    const text = readFileSync(join(options.cwd, file), "utf8");
    const known = defects.filter((defect) => defect.file === file);
    const reviews: (Review & { source: string })[] = [];
    for (const [source, run] of Object.entries(SOURCES)) {
      const review = await stage(source, file, (answer) => run({ file, text, options }, answer));
      if (review) reviews.push({ ...review, source });
    }
    // A review can finish without its repair or its grouping, and would then change.
    if (reviews.length < Object.keys(SOURCES).length || exchange?.isWaiting(file)) return [];
    const all = reviews.flatMap(({ source, findings }) => findings.map((f) => ({ ...f, source })));
    const judged = await stage("judge", file, (answer) => judge(text, known, all, answer));
    if (!judged) return [];
    return reviews.map(({ source, inputTokens }) => ({
      source,
      file,
      inputTokens,
      knownDefects: known.length,
      findings: judged.filter((finding) => finding.source === source),
    }));
  }

  const scored = (await Promise.all(files.map(scoreFile))).filter(({ length }) => length > 0);
  const outcomes = scored.flat();
  if (options.verbose)
    for (const { file, findings } of outcomes)
      for (const finding of findings) console.log(JSON.stringify({ file, ...finding }));
  if (scored.length > 0)
    console.log(
      `Scored ${scored.length} of ${files.length} documents.\n\n${formatTable(outcomes)}\n`,
    );
  if (exchange) {
    const { pending, stale } = exchange;
    for (const path of pending.map(({ prompt }) => prompt).sort()) console.log(`pending ${path}`);
    console.log(
      `${pending.length} pending. Stale replies: ${stale.kept} kept, ${stale.askedAgain} asked again.`,
    );
    if (pending.length > 0) {
      console.log("Answer each X.prompt.md in X.reply.txt, and run again.");
      process.exitCode = 1;
    }
  }
  if (failures.length > 0) throw new UserError(failures.sort().join("\n"));
}
