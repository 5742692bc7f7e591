import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Job, Sample } from "./measure.js";

export const scratch = mkdtempSync(join(tmpdir(), "spec-review-bench-"));
export const cwd = join(scratch, "project");

/** A job that starts from exactly these files every time. */
export function on(files: Record<string, string | Buffer>, ...args: string[]): Job {
  const prepare = (): void => {
    rmSync(cwd, { recursive: true, force: true });
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), content);
    }
  };
  return { args, cwd, prepare };
}

export const show = ({ seconds, megabytes }: Sample): string =>
  `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
export const times = (a: number, b: number): string => `${(a / b).toFixed(2)}×`;
export const row = (...cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);

const words = process.argv.slice(2).map((word) => word.toLowerCase());
export const isChosen = (name: string): boolean =>
  words.length === 0 || words.some((word) => name.toLowerCase().includes(word));
