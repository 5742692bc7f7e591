import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Answerer } from "./answerer.js";
import type { Exchange } from "./exchange.js";
import { judge } from "./judge.js";
import type { Defect } from "./score.js";
import { type Review, SOURCES, type Subject } from "./sources.js";
import { Stages } from "./stages.js";
import { formatTable, type Outcome } from "./table.js";

/** Has every source review every document, and a judge score them blind. */
export async function scoreByMeaning(
  files: readonly string[],
  defects: readonly Defect[],
  options: Subject["options"] & { verbose?: boolean },
  model: Exchange | Answerer,
): Promise<void> {
  const stages = new Stages(model);

  async function scoreFile(file: string): Promise<Outcome[]> {
    const text = readFileSync(join(options.cwd, file), "utf8");
    const known = defects.filter((defect) => defect.file === file);
    const reviews: (Review & { source: string })[] = [];
    for (const [source, run] of Object.entries(SOURCES)) {
      const review = await stages.run(source, file, (answer) =>
        run({ file, text, options }, answer),
      );
      if (review) reviews.push({ ...review, source });
    }
    // A review can finish without its repair or its grouping, and would then change.
    if (reviews.length < Object.keys(SOURCES).length || stages.isWaiting(file)) return [];
    const all = reviews.flatMap(({ source, findings }) => findings.map((f) => ({ ...f, source })));
    const judged = await stages.run("judge", file, (answer) => judge(text, known, all, answer));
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
  stages.finish();
}
