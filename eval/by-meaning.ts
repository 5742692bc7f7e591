import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Message } from "../src/models/model.js";
import { estimatePrompt } from "../src/models/tokens.js";
import { type Answerer, callerOf, PROSE } from "./answerer.js";
import type { Exchange } from "./exchange.js";
import type { Defect } from "./score.js";
import {
  chooseSources,
  type Options,
  reviewByProduct,
  type Sources,
  settingsFor,
} from "./sources.js";
import { split } from "./splitter.js";
import { Stages } from "./stages.js";
import { formatTable } from "./table.js";

interface Subject {
  file: string;
  text: string;
  options: Options;
}

const oneLinePrompt = (text: string): Message[] => [
  { role: "user", content: `review this spec and list the problems\n\n${text}` },
];

const SOURCES: Sources<Subject> = {
  async baseline({ text }, answer) {
    const caller = callerOf(answer, "Baseline");
    const prose = await caller.call(oneLinePrompt(text), PROSE);
    return { findings: await split(prose, answer) };
  },
  default: async ({ file, options }, answer) =>
    reviewByProduct([file], await settingsFor(options), answer),
  quick: async ({ file, options }, answer) =>
    reviewByProduct([file], await settingsFor({ ...options, quick: true }), answer),
};

/** Has every source review every document, and a judge score them blind. */
export async function scoreByMeaning(
  files: readonly string[],
  defects: readonly Defect[],
  options: Options & { sources?: string; verbose?: boolean },
  model: Exchange | Answerer,
): Promise<void> {
  const sources = chooseSources(SOURCES, options.sources);
  const stages = new Stages(model);
  const results = await Promise.all(
    files.map(async (file) => {
      const text = readFileSync(join(options.cwd, file), "utf8");
      const known = defects.filter((defect) => defect.file === file).map(({ what }) => what);
      const outcomes = await stages.score(file, { file, text, options }, sources, { text, known });
      // The size of the baseline's prompt is known even when it is not asked.
      const baselineTokens = estimatePrompt(oneLinePrompt(text));
      return outcomes.map((outcome) => ({ ...outcome, baselineTokens }));
    }),
  );
  stages.finish(results, "documents", formatTable, options.verbose);
}
