// What a whole feature costs as it grows, and after a small change. Calls and tokens are counted
// from the prompts that the server received, so they do not rest on the CLI's own report.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Message } from "../src/models/model.js";
import { estimatePrompt } from "../src/models/tokens.js";
import { groupBy } from "../src/support/collections.js";
import { plural } from "../src/support/text.js";
import {
  bmadProject,
  FEATURE,
  type Files,
  markOf,
  specKitFeature,
  storyPath,
} from "./feature-inputs.js";
import { CLI, compare, type Job, median, sample } from "./measure.js";
import { slowServer } from "./slow-server.js";
import { cwd, isChosen, on, row, scratch, show, times } from "./table.js";

const RUNS = 3;

interface Cost {
  prompts: Message[][];
  tokens: number;
  seconds: number;
}

const showCost = ({ prompts, tokens, seconds }: Cost): string =>
  `${plural(prompts.length, "call")}, ${(tokens / 1000).toFixed(0)}k tokens, ${seconds.toFixed(2)} s`;
const showRatios = (a: Cost, b: Cost): string =>
  `${times(a.prompts.length, b.prompts.length)} calls, ${times(a.tokens, b.tokens)} tokens, ${times(a.seconds, b.seconds)} time`;

/** A review of these files, with an empty cache. */
function firstReview(files: Files, ...flags: string[]): Job {
  const job = on(files, CLI, ".", ...flags);
  const prepare = (): void => {
    rmSync(join(scratch, "cache"), { recursive: true, force: true });
    job.prepare?.();
  };
  return { ...job, prepare };
}

/** A review of what the job before it left, after one change. */
function reviewAfter(path: string, from: string, to: string): Job {
  const prepare = (): void => {
    const text = readFileSync(join(cwd, path), "utf8");
    if (!text.includes(from)) throw new Error(`${path} lacks "${from}"`);
    writeFileSync(join(cwd, path), text.replace(from, to));
  };
  return { args: [CLI, "."], cwd, prepare };
}

/** Runs the jobs in turn, with a model that answers at once and finds nothing. Times are medians. */
async function costsOf<Jobs extends Job[]>(
  runs: number,
  ...jobs: Jobs
): Promise<{ [Index in keyof Jobs]: Cost }> {
  const server = await slowServer(0, () => ({ comments: [] }));
  const samples = jobs.map((): Omit<Cost, "tokens">[] => []);
  try {
    for (let run = 0; run < runs; run++)
      for (const [index, job] of jobs.entries()) {
        const { seconds } = await sample({ ...job, args: [...job.args, ...server.flags] });
        samples[index]?.push({ seconds, prompts: server.prompts.splice(0) });
      }
  } finally {
    server.close();
  }
  return samples.map((all) => {
    const prompts = all[0]?.prompts ?? [];
    const tokens = prompts.reduce((sum, messages) => sum + estimatePrompt(messages), 0);
    return { prompts, tokens, seconds: median(all.map(({ seconds }) => seconds)) };
  }) as { [Index in keyof Jobs]: Cost };
}

async function growthByRules(
  what: string,
  filesOf: (size: number) => Files,
  size: number,
): Promise<void> {
  const name = `Feature: ${size} to ${size * 10} ${what}, rules only`;
  if (!isChosen(name)) return;
  const jobsFor = (files: Files): [Job, Job, Job] => [
    firstReview(files, "--no-cache"),
    firstReview(files),
    { args: [CLI, "."], cwd },
  ];
  const samples = await compare(RUNS, ...jobsFor(filesOf(size)), ...jobsFor(filesOf(size * 10)));
  for (const [how, small, large] of [
    ["`--no-cache`", samples[0], samples[3]],
    ["with an empty cache", samples[1], samples[4]],
    ["again, unchanged", samples[2], samples[5]],
  ] as const) {
    const ratio = `${times(large.seconds, small.seconds)} time`;
    row(`${name}, ${how}`, show(large), `a tenth of it, ${show(small)}`, ratio, "≤ 15×");
  }
}

async function growthWithModel(
  what: string,
  filesOf: (size: number) => Files,
  size: number,
): Promise<void> {
  const name = `Feature: ${size} to ${size * 10} ${what}, with a model`;
  if (!isChosen(name)) return;
  const [small, large] = await costsOf(
    RUNS,
    firstReview(filesOf(size)),
    firstReview(filesOf(size * 10)),
  );
  row(
    name,
    showCost(large),
    `a tenth of it, ${showCost(small)}`,
    showRatios(large, small),
    "≤ 15×",
  );
}

async function afterChange(what: string, files: Files, second: Job, target: string): Promise<void> {
  const name = `Feature: ${what}, with a model`;
  if (!isChosen(name)) return;
  const [first, again] = await costsOf(RUNS, firstReview(files), second);
  row(
    name,
    showCost(again),
    `the first review, ${showCost(first)}`,
    showRatios(again, first),
    target,
  );
}

async function timesSent(): Promise<void> {
  const name = "Feature: times that each reviewer is sent each of 8 documents, with a model";
  if (!isChosen(name)) return;
  const files = specKitFeature(8);
  const [cost] = await costsOf(1, firstReview(files));
  const texts = cost.prompts.map((messages) => messages.map(({ content }) => content).join("\n"));
  // A call that names no reviewer is counted as a reviewer's all the same, so that it shows.
  const byReviewer = groupBy(texts, (text) => /^# You are (\w+)/m.exec(text)?.[1]);
  const counts = [...byReviewer.values()].flatMap((own) =>
    Object.keys(files).map((path) => own.join("\n").split(markOf(path)).length - 1),
  );
  const result = `least ${Math.min(...counts)}, most ${Math.max(...counts)}`;
  row(name, showCost(cost), plural(byReviewer.size, "reviewer"), result, "1");
}

export async function features(): Promise<void> {
  await timesSent();
  await growthWithModel("spec-kit documents", specKitFeature, 8);
  await growthWithModel("BMAD stories", bmadProject, 10);
  await afterChange(
    "one of 100 BMAD stories edited",
    bmadProject(100),
    reviewAfter(storyPath(42), "\n\n## Tasks", "\n6. An export is kept for 30 days.\n\n## Tasks"),
    "one group's calls",
  );
  await afterChange(
    "a task ticked in 8 spec-kit documents",
    specKitFeature(8),
    reviewAfter(`${FEATURE}/tasks.md`, "- [ ] T001", "- [x] T001"),
    "no call",
  );
  await growthByRules("spec-kit documents", specKitFeature, 50);
  await growthByRules("BMAD stories", bmadProject, 10);
  await growthByRules("BMAD stories", bmadProject, 50);
}
