// The share of lines that masking changes: `npx tsx bench/masking.ts [--lines] FOLDER...`.
// `--lines` prints each changed line as it would be sent, and never as it was.
import { readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { globSync } from "tinyglobby";
import { isSecretFile } from "../src/support/secret-files.js";
import { maskEverywhere } from "../src/support/secrets.js";

const MAX_FILE_BYTES = 2_000_000;

const { values, positionals } = parseArgs({
  options: { lines: { type: "boolean" } },
  allowPositionals: true,
});

/** Counts the files that `--code` could send. */
function measure(folder: string): { lines: number; changed: number } {
  const count = { lines: 0, changed: 0 };
  const ignore = ["**/.git/**", "**/node_modules/**"];
  for (const path of globSync("**", {
    cwd: folder,
    dot: true,
    ignore,
    followSymbolicLinks: false,
  })) {
    if (isSecretFile(path) || statSync(join(folder, path)).size > MAX_FILE_BYTES) continue;
    const text = readFileSync(join(folder, path), "utf8");
    if (text.includes("\0")) continue;
    const masked = maskEverywhere(text).split("\n");
    for (const [index, line] of text.split("\n").entries()) {
      if (line.trim()) count.lines++;
      if (line === masked[index]) continue;
      count.changed++;
      if (values.lines) console.log(`${path}:${index + 1}: ${masked[index]?.trim().slice(0, 160)}`);
    }
  }
  return count;
}

function report(name: string, { lines, changed }: ReturnType<typeof measure>): void {
  console.log(
    `| ${name} | ${lines} | ${changed} | ${((100 * changed) / (lines || 1)).toFixed(3)}% |`,
  );
}

const total = { lines: 0, changed: 0 };
for (const folder of positionals) {
  const count = measure(folder);
  report(basename(folder), count);
  total.lines += count.lines;
  total.changed += count.changed;
}
report("All", total);
