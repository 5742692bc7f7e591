import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { flatten, ModelError } from "../src/models/model.js";
import { estimateTokens } from "../src/models/tokens.js";
import type { ReviewOptions } from "../src/project/options.js";
import { resolveSettings } from "../src/project/settings.js";
import type { FileReport } from "../src/review/report.js";
import { type Answerer, callerOf } from "./answerer.js";
import { enclose } from "./ask.js";
import { type Exchange, LATER_STAGES } from "./exchange.js";
import { judge } from "./judge.js";
import { checkOut, type Plan } from "./plans.js";
import { findingsOf, reviewFile } from "./sources.js";
import { Stages } from "./stages.js";
import { formatPlanTable, type PlanOutcome } from "./table.js";

const CODE = /^<((?:code|map)-\w{8})>\n[\s\S]*?\n<\/\1>$/gm;

/** Asks each prompt once, so that the sources differ only by what `--code` adds. */
function sharing(asked: Map<string, Promise<string>>, answer: Answerer): Answerer {
  let isIncomplete = false;
  return async (who, messages, reply) => {
    if (isIncomplete && LATER_STAGES.includes(who)) throw new ModelError("its input is missing.");
    const prompt = flatten(messages);
    const text = asked.get(prompt) ?? answer(who, messages, reply);
    asked.set(prompt, text);
    return text.catch((error: unknown) => {
      isIncomplete = true;
      throw error;
    });
  };
}

async function reviewPlan(plan: string, options: ReviewOptions, answer: Answerer) {
  let codeTokens = 0;
  const caller = callerOf((who, messages, reply) => {
    // A conversation's last turn holds all the code that it was shown.
    const code = flatten(messages).match(CODE) ?? [];
    codeTokens = Math.max(codeTokens, estimateTokens(code.join("")));
    return answer(who, messages, reply);
  });
  const settings = await resolveSettings({ ...options, dryRun: true, cache: false });
  const report = await reviewFile(plan, settings, caller);
  return { findings: findingsOf(report), context: report.context, codeTokens };
}

function describeFeature(
  { plan, defects }: Plan,
  context: FileReport["context"],
  folder: string,
): string {
  const paths = new Set([
    ...context.filter(({ kind }) => kind === "spec" || kind === "sibling").map(({ path }) => path),
    ...defects.map(({ file }) => file),
  ]);
  return [
    `The document is a plan, ${JSON.stringify(plan)}. The repository, as it stood when the plan was written, is at ${JSON.stringify(folder)}. If you can, read it to check what a finding says about the code; run none of it, and change nothing. The feature's other documents follow, and count as part of the document: a finding that describes a defect in one of them identifies it, wherever the finding is placed.`,
    ...[...paths]
      .filter((path) => path !== plan && existsSync(join(folder, path)))
      .map(
        (path) =>
          `${JSON.stringify(path)}:\n\n${enclose("sibling", readFileSync(join(folder, path), "utf8"))}`,
      ),
  ].join("\n\n");
}

/** Reviews each plan in its repository, with and without `--code`, and has a judge score both blind. */
export async function scorePlans(
  plans: readonly Plan[],
  repos: string,
  options: ReviewOptions & { verbose?: boolean },
  model: Exchange | Answerer,
): Promise<void> {
  const stages = new Stages(model);

  async function scorePlan({ plan, cwd }: { plan: Plan; cwd: string }): Promise<PlanOutcome[]> {
    const { name, defects } = plan;
    const asked = new Map<string, Promise<string>>();
    const reviewAs = async (source: string) => {
      const review = await stages.run(source, name, (answer) =>
        reviewPlan(plan.plan, { ...options, cwd, code: source === "code" }, sharing(asked, answer)),
      );
      return review && { ...review, source };
    };
    const plain = await reviewAs("default");
    const withCode = await reviewAs("code");
    if (!plain || !withCode || stages.isWaiting(name)) return [];
    const reviews = [plain, withCode];
    const all = reviews.flatMap(({ source, findings }) => findings.map((f) => ({ ...f, source })));
    const known = defects.map(({ file, what, evidence }) => ({
      what: `In ${file}: ${what} See ${evidence.join(", ")}.`,
    }));
    const text = readFileSync(join(cwd, plan.plan), "utf8");
    const judged = await stages.run("judge", name, (answer) =>
      judge(text, known, all, answer, describeFeature(plan, plain.context, cwd)),
    );
    if (!judged) return [];
    if (options.verbose)
      for (const finding of judged) console.log(JSON.stringify({ plan: name, ...finding }));
    return reviews.map(({ source, codeTokens }) => ({
      source,
      codeTokens,
      defects,
      findings: judged.filter((finding) => finding.source === source),
    }));
  }

  const checkouts = plans.map((plan) => ({ plan, cwd: checkOut(plan, repos) }));
  const scored = (await Promise.all(checkouts.map(scorePlan))).filter(({ length }) => length > 0);
  if (scored.length > 0)
    console.log(
      `Scored ${scored.length} of ${plans.length} plans.\n\n${formatPlanTable(scored.flat())}\n`,
    );
  stages.finish();
}
