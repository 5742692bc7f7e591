// Takes a scratch copy of a small feature from its review to its merge, with a scripted model.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const scratch = mkdtempSync(join(tmpdir(), "spec-review-demo-"));
const cwd = join(scratch, "project");
const feature = "specs/003-export";
cpSync("fixtures/demo", cwd, { recursive: true });

// None of the user's keys or settings, so that no real model is ever called.
const env = { PATH: process.env.PATH, XDG_CACHE_HOME: join(scratch, "cache"), USER: "you" };
const model = ["--command", `"${process.execPath}" "${resolve("scripts/demo-model.mjs")}"`];

/** @type {(expected: number, args: string[], hidden?: string[]) => void} */
function run(expected, args, hidden = []) {
  console.log(`\n$ spec-review ${args.join(" ")}\n`);
  const all = [resolve("dist/cli.js"), ...args, ...hidden];
  const { status } = spawnSync(process.execPath, all, { cwd, env, stdio: "inherit" });
  if (status !== expected) process.exit(status || 1);
}

/** @type {(name: string) => string} */
function show(name) {
  const text = readFileSync(join(cwd, feature, name), "utf8");
  console.log(`\n$ cat ${feature}/${name}\n\n${text.trimEnd()}`);
  return text;
}

console.log(
  "No real model is used: the findings and edits are set answers from scripts/demo-model.mjs.\nThe commands, and what they do to the files, are real.",
);
run(1, [feature], model);
const id = /<!-- sr id=(\w+)/.exec(show("spec.md"))?.[1] ?? "";
run(0, ["accept", feature, "--all"]);
run(0, ["decide", feature, id, "1"]);
run(0, ["fix", feature], model);
run(0, ["strip", feature, "--keep-decisions"]);
show("review-decisions.md");
console.log(`\nThe files are in ${cwd}.`);
