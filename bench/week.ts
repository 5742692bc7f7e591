// What a week on one feature costs. A build without `accept` and `decide` settles the same findings
// with `reply` and `fix`. Calls and tokens are counted from the prompts that the server received.
import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { estimatePrompt } from "../src/models/tokens.js";
import type { Report } from "../src/review/report.js";
import { plural } from "../src/support/text.js";
import { FEATURE } from "./feature-inputs.js";
import { CLI } from "./measure.js";
import { type ModelServer, slowServer } from "./slow-server.js";
import { cwd, isChosen, on, row, scratch } from "./table.js";
import { DECISIONS, DEFECTS, type Defect, replyTo, WONT_FIX, weekFeature } from "./week-model.js";

function run(...args: string[]): Promise<string> {
  const env = { PATH: process.env.PATH, XDG_CACHE_HOME: join(scratch, "week-cache") };
  return new Promise((done, fail) =>
    execFile(process.execPath, [CLI, ...args], { cwd, env }, (error, stdout) =>
      error && error.code !== 1 ? fail(error) : done(stdout),
    ),
  );
}

const read = (file: string): string => readFileSync(join(cwd, FEATURE, file), "utf8");

function edit(file: string, from: RegExp, to: string): void {
  if (!from.test(read(file))) throw new Error(`${file} lacks ${from}`);
  writeFileSync(join(cwd, FEATURE, file), read(file).replace(from, to));
}

async function openThreads() {
  const { files } = JSON.parse(await run("status", FEATURE, "--format", "json")) as Report;
  return files.flatMap(({ path, threads }) =>
    threads.filter(({ status }) => status === "OPEN").map((thread) => ({ ...thread, path })),
  );
}

async function settle(): Promise<void> {
  const threads = await openThreads();
  const threadOf = ({ comment }: Defect): string[] => {
    const thread = threads.find((each) => each.comment === comment);
    if (!thread) throw new Error(`No thread says "${comment}"`);
    return [thread.path, thread.id];
  };
  const canDecide = /^ +decide /m.test(await run("--help"));
  if (canDecide) await run("accept", FEATURE, "--all");
  for (const each of DECISIONS)
    await (canDecide
      ? run("decide", ...threadOf(each), "1")
      : run("reply", ...threadOf(each), `Decided: ${each.right}`));
  await run("resolve", ...threadOf(WONT_FIX), "--wontfix", "We have twelve tenants.");
}

function stepsOf({ flags }: ModelServer): Record<string, () => Promise<unknown>> {
  const review = (): Promise<string> => run(FEATURE, ...flags);
  return {
    review,
    "accept and decide": settle,
    "`fix`": () => run("fix", FEATURE, ...flags),
    "edit a line, review": () => {
      edit("plan.md", /^- The /m, "- On weekdays, the ");
      return review();
    },
    "tick three tasks, review": () => {
      edit("tasks.md", /- \[ \] (T00[123])/g, "- [x] $1");
      return review();
    },
    "`strip`, review": async () => {
      const keep = (await run("strip", "--help")).match(/--keep-decisions/) ?? [];
      await run("strip", FEATURE, ...keep);
      return review();
    },
  };
}

export async function week(): Promise<void> {
  const name = "A week on six documents";
  if (!isChosen(name)) return;
  on(weekFeature()).prepare?.();
  const server = await slowServer(0, replyTo);
  const costSince = (start: number): string => {
    const prompts = server.prompts.slice(start);
    const tokens = prompts.reduce((sum, messages) => sum + estimatePrompt(messages), 0);
    return `${plural(prompts.length, "call")}, ${(tokens / 1000).toFixed(0)}k tokens`;
  };
  try {
    for (const [step, work] of Object.entries(stepsOf(server))) {
      const start = server.prompts.length;
      await work();
      row(`${name}: ${step}`, costSince(start), "", `${(await openThreads()).length} open`, "");
    }
  } finally {
    server.close();
  }
  // A cheap week counts only if it did the work.
  const toMend = DEFECTS.filter((each) => each !== WONT_FIX);
  const mended = toMend.filter(({ file, right }) => read(file).includes(`\n${right}`));
  row(name, costSince(0), "", `${mended.length} of ${toMend.length} sentences mended`, "all");
}
