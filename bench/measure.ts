import { spawn } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";

/** `BENCH_CLI` names the `dist/cli.js` of another build, to measure that one. */
export const CLI = resolve(process.env.BENCH_CLI ?? "dist/cli.js");
export const PEER = resolve("node_modules/markdownlint-cli2/markdownlint-cli2-bin.mjs");

export interface Sample {
  seconds: number;
  megabytes: number;
}

export interface Job {
  /** The arguments of `node`. */
  args: string[];
  cwd: string;
  /** Runs before each sample, outside the timing. */
  prepare?(): void;
}

/** One whole process, from spawn to exit, with its peak resident memory. */
export async function sample({ args, cwd, prepare }: Job): Promise<Sample> {
  prepare?.();
  const peakFile = join(cwd, "..", "peak");
  const env = {
    PATH: process.env.PATH,
    XDG_CACHE_HOME: join(cwd, "..", "cache"),
    PEAK_FILE: peakFile,
  };
  rmSync(peakFile, { force: true });
  const start = performance.now();
  const child = spawn(process.execPath, ["--require", resolve("bench/peak.cjs"), ...args], {
    cwd,
    env,
    stdio: "ignore",
  });
  const code = await new Promise((exited) => child.on("exit", exited));
  const seconds = (performance.now() - start) / 1000;
  if (code !== 0 && code !== 1) throw new Error(`node ${args.join(" ")} ended with ${code}`);
  return { seconds, megabytes: Number(readFileSync(peakFile, "utf8")) / 1024 };
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** Runs the jobs in turn, several times over, so that drift in the machine falls on all alike. */
export async function compare<Jobs extends Job[]>(
  runs: number,
  ...jobs: Jobs
): Promise<{ [Index in keyof Jobs]: Sample }> {
  const samples = jobs.map((): Sample[] => []);
  for (let run = 0; run < runs; run++)
    for (const [index, job] of jobs.entries()) samples[index]?.push(await sample(job));
  const medians = samples.map((all) => ({
    seconds: median(all.map(({ seconds }) => seconds)),
    megabytes: median(all.map(({ megabytes }) => megabytes)),
  }));
  return medians as { [Index in keyof Jobs]: Sample };
}
