import type { Report } from "../src/index.js";
import type { Caller } from "../src/models/caller.js";
import { ModelError } from "../src/models/model.js";
import { estimatePrompt } from "../src/models/tokens.js";
import type { ReviewOptions } from "../src/project/options.js";
import { resolveSettings, type Settings } from "../src/project/settings.js";
import { reviewAll } from "../src/review/review.js";
import { openSession } from "../src/review/session.js";
import { UserError } from "../src/support/errors.js";
import type { Severity } from "../src/threads/thread.js";
import { type Answerer, callerOf, openingOf } from "./answerer.js";

export interface Finding {
  file?: string | null;
  where: string;
  text: string;
  severity: Severity | null;
}

export interface Cost {
  calls: number;
  inputTokens: number;
  /** Counts only each conversation's last turn, which holds all its earlier ones. */
  lastTurnTokens: number;
}

export interface Review {
  findings: Finding[];
  /** Only the product's is measured. */
  cost?: Cost;
}

export type Options = ReviewOptions & { cwd: string };
export type Sources<Subject> = Record<
  string,
  (subject: Subject, answer: Answerer) => Promise<Review>
>;

/** They keep the order of `all`, so that the order of the names does not change the judge's prompt. */
export function chooseSources<Subject>(all: Sources<Subject>, list?: string): Sources<Subject> {
  const known = Object.keys(all);
  const names = list?.split(",").map((name) => name.trim()) ?? known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new UserError(`--sources: there is no "${unknown}". Choose from ${known.join(", ")}.`);
  return Object.fromEntries(Object.entries(all).filter(([name]) => names.includes(name)));
}

/** The sets hold single documents, without the files that those link to. */
export function settingsFor(options: Options): Promise<Settings> {
  return resolveSettings(
    { ...options, dryRun: true, cache: false, linkTokens: 0 },
    { folder: options.cwd, values: { rules: { "missing-file": "off" } } },
  );
}

/** With no caller, the rules alone. */
export async function reviewWith(
  caller: Caller | undefined,
  inputs: readonly string[],
  settings: Settings,
): Promise<Report> {
  const session = await openSession({ ...settings, backend: "offline" });
  session.caller = caller;
  const report = await reviewAll(inputs, session);
  if (report.errors[0]) throw new UserError(report.errors[0].message);
  return report;
}

/** Throws if the review is not whole. */
export async function reviewByProduct(
  inputs: readonly string[],
  settings: Settings,
  answer: Answerer,
): Promise<Review> {
  const lastTurns = new Map<string, number>();
  const caller = callerOf((who, messages, reply) => {
    lastTurns.set(openingOf(messages), estimatePrompt(messages));
    return answer(who, messages, reply);
  });
  const { files } = await reviewWith(caller, inputs, settings);
  const [failure] = files.flatMap(({ failures }) => failures);
  if (failure) throw new ModelError(`${failure.reviewer}: ${failure.message}`);
  const findings = files.flatMap(({ path, threads }) =>
    threads.map(({ quote, section, comment, severity }) => ({
      file: path,
      where: quote ?? section ?? "",
      text: comment,
      severity,
    })),
  );
  const { calls, inputTokens } = caller.usage;
  const lastTurnTokens = [...lastTurns.values()].reduce((a, b) => a + b, 0);
  return { findings, cost: { calls, inputTokens, lastTurnTokens } };
}
