// Scores reviews of documents with known defects: by meaning with a model, by place without one.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
import picomatch from "picomatch";
import { type Flags, modelFlags } from "../src/cli/flags.js";
import { chooseModel } from "../src/models/choose.js";
import { UserError } from "../src/support/errors.js";
import { type Answerer, liveAnswerer } from "./answerer.js";
import { scoreByMeaning } from "./by-meaning.js";
import { scorePlans } from "./by-plan.js";
import { Exchange } from "./exchange.js";
import { readPlans } from "./plans.js";
import type { Defect } from "./score.js";
import { settingsFor } from "./sources.js";

interface EvalFlags extends Flags {
  set: string;
  plans?: string;
  repos?: string;
  only?: string;
  comments?: string;
  markdownlint?: boolean;
  exchange?: string;
  sources?: string;
}

function chooseFiles({ set, only = "*" }: EvalFlags): string[] {
  const all = readdirSync(set).filter((name) => name.endsWith(".md"));
  const chosen = only.split(",").flatMap((name) => {
    const matches = all.filter((file) =>
      picomatch.isMatch(file, `${name.trim().replace(/\.md$/, "")}.md`),
    );
    if (matches.length === 0)
      throw new UserError(`${set}: no document matches "${name}". Check --set and --only.`);
    return matches;
  });
  return [...new Set(chosen)].sort();
}

async function modelFor(flags: EvalFlags): Promise<Exchange | Answerer | undefined> {
  if (flags.exchange) return new Exchange(resolve(flags.exchange));
  const settings = await settingsFor({ ...flags, cwd: flags.set });
  const live = await chooseModel(settings);
  return live && liveAnswerer(live, settings);
}

async function evaluatePlans(file: string, flags: EvalFlags): Promise<void> {
  const { repos, only = "*" } = flags;
  const model = await modelFor(flags);
  if (!repos || !model) throw new UserError("--plans needs --repos, and a model or --exchange.");
  const plans = readPlans(file).filter(({ name }) => picomatch.isMatch(name, only.split(",")));
  if (plans.length === 0) throw new UserError(`${file}: no plan matches "${only}". Check --only.`);
  return scorePlans(plans, repos, flags, model);
}

async function evaluate(flags: EvalFlags): Promise<void> {
  if (flags.plans) return evaluatePlans(flags.plans, flags);
  const files = chooseFiles(flags);
  const index: Defect[] = JSON.parse(readFileSync(join(flags.set, "index.json"), "utf8"));
  const defects = index.filter(({ file }) => files.includes(file));
  const options = { ...flags, cwd: flags.set };
  const model = flags.comments || flags.markdownlint ? undefined : await modelFor(flags);
  // Loaded late, since markdownlint would slow every turn of an exchange.
  if (!model) return (await import("./by-place.js")).scoreByPlace(files, defects, options);
  if (defects.some(({ what }) => !what))
    throw new UserError(
      `${flags.set}: index.json has an entry with no "what". Describe each defect.`,
    );
  return scoreByMeaning(files, defects, options, model);
}

const program = new Command("npm run eval --")
  .option(
    "--set <dir>",
    "documents and their index.json",
    (path) => resolve(path),
    resolve("fixtures/eval"),
  )
  .option("--plans <file>", "score plans as whole features, in their repositories")
  .option("--repos <dir>", "with --plans, holds each clone or git directory as <owner>+<name>")
  .option("--comments <dir>", "recorded replies: <dir>/<document>/comments-<Reviewer>.json")
  .option("--markdownlint", "score markdownlint instead")
  .option("--only <names>", "comma-separated documents or plans; * is a wildcard")
  .option(
    "--sources <names>",
    "some of baseline,default,quick; with --plans, of code,quick-code,agent",
  )
  .option("--exchange <dir>", "write prompts there, and read an outside agent's replies");
for (const option of modelFlags()) program.addOption(option);
await evaluate(program.parse().opts<EvalFlags>()).catch((error: unknown) => {
  if (!(error instanceof UserError || (error instanceof Error && "syscall" in error))) throw error;
  console.error(error.message);
  process.exitCode = 2;
});
