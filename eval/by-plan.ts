import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { ReviewOptions } from "../src/project/options.js";
import { resolveSettings } from "../src/project/settings.js";
import { UserError } from "../src/support/errors.js";
import { type Answerer, callerOf, PROSE } from "./answerer.js";
import { enclose } from "./ask.js";
import { Exchange } from "./exchange.js";
import type { Question } from "./judge.js";
import { checkOut, type Plan, type PlanFeature, planFeature } from "./plans.js";
import {
  chooseSources,
  type Options,
  type Review,
  reviewByProduct,
  type Sources,
} from "./sources.js";
import { split } from "./splitter.js";
import { Stages } from "./stages.js";
import { formatPlanTable } from "./table.js";

interface Subject extends PlanFeature {
  plan: string;
  options: Options;
}

async function withCode(
  { inputs, options }: Subject,
  answer: Answerer,
  quick: boolean,
): Promise<Review> {
  const settings = await resolveSettings({
    ...options,
    quick,
    code: true,
    dryRun: true,
    cache: false,
  });
  return reviewByProduct(inputs, settings, answer);
}

const SOURCES: Sources<Subject> = {
  code: (subject, answer) => withCode(subject, answer, false),
  "quick-code": (subject, answer) => withCode(subject, answer, true),
  async agent({ plan, documents, options }, answer) {
    const content = `review this plan against the code\n\nPlan: ${plan}\nRepository: ${options.cwd}`;
    const prose = await callerOf(answer, "Agent").call([{ role: "user", content }], PROSE);
    return { findings: await split(prose, answer, documents) };
  },
};

function sourcesFor(names: string | undefined, model: Exchange | Answerer): Sources<Subject> {
  const chosen = chooseSources(SOURCES, names);
  const { agent, ...others } = chosen;
  if (!agent || model instanceof Exchange) return chosen;
  const reason = "The agent is left out: it works outside the harness, so it needs --exchange.";
  if (Object.keys(others).length === 0) throw new UserError(reason);
  console.log(reason);
  return others;
}

function questionFor({ defects }: Plan, { plan, documents, options: { cwd } }: Subject): Question {
  const read = (path: string): string => readFileSync(join(cwd, path), "utf8");
  const background = [
    `The document is a plan, ${JSON.stringify(plan)}. The repository, as it stood when the plan was written, is at ${JSON.stringify(cwd)}. If you can, read it to check what a finding says about the code; run none of it, and change nothing. The feature's other documents follow, and count as part of the document. A finding's "file" is only a hint of where to look: one that describes a defect in another document still identifies it, and findings in different files can share a label.`,
    ...documents
      .filter((path) => path !== plan)
      .map((path) => `${JSON.stringify(path)}:\n\n${enclose("sibling", read(path))}`),
  ].join("\n\n");
  return {
    text: read(plan),
    known: defects.map(
      ({ file, what, evidence }) => `In ${file}: ${what} See ${evidence.join(", ")}.`,
    ),
    feature: { plan, background },
  };
}

/** Has every source review each plan's whole feature in its repository, and a judge score them blind. */
export async function scorePlans(
  plans: readonly Plan[],
  repos: string,
  flags: ReviewOptions & { sources?: string; verbose?: boolean },
  model: Exchange | Answerer,
): Promise<void> {
  const sources = sourcesFor(flags.sources, model);
  const stages = new Stages(model);
  const checkouts = plans.map((plan) => ({ plan, cwd: checkOut(plan, repos) }));
  const results = await Promise.all(
    checkouts.map(async ({ plan, cwd }) => {
      const options = { ...flags, cwd };
      const feature = planFeature(plan, await resolveSettings(options));
      const subject = { ...feature, plan: plan.plan, options };
      return stages.score(plan.name, subject, sources, questionFor(plan, subject));
    }),
  );
  stages.finish(results, "plans", formatPlanTable, flags.verbose);
}
