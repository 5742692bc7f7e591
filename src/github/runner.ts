import { appendFileSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatJson } from "../report/json.js";
import { formatMarkdown } from "../report/markdown.js";
import { paragraph, stringify, strong, text, untrusted } from "../report/markdown-nodes.js";
import { SEVERITIES } from "../threads/thread.js";
import type { ActionResult } from "./action.js";
import type { Env } from "./event.js";

const MAX_STEP_SUMMARY = 1_000_000;

/** Outputs are numbers, booleans and a path of our own, so no document can forge one. */
function write(
  env: Env,
  summary: string,
  outputs: Record<string, string | number | boolean>,
): void {
  if (env.GITHUB_STEP_SUMMARY) appendFileSync(env.GITHUB_STEP_SUMMARY, summary);
  if (env.GITHUB_OUTPUT)
    appendFileSync(
      env.GITHUB_OUTPUT,
      Object.entries(outputs)
        .map(([name, value]) => `${name}=${value}\n`)
        .join(""),
    );
}

export function writeResults(
  env: Env,
  { report, notice, headline, guide, setbacks, decisions }: ActionResult,
): void {
  const path = join(
    mkdtempSync(join(env.RUNNER_TEMP ?? tmpdir(), "spec-review-report-")),
    "report.json",
  );
  writeFileSync(path, formatJson(report));
  const counts = Object.fromEntries(
    SEVERITIES.map((severity) => [severity.toLowerCase(), report.open[severity]]),
  );
  const summary = formatMarkdown(report, {
    reviewed: report.backend !== "offline",
    notice,
    headline,
    guide,
    setbacks,
    decisions,
    maxSize: MAX_STEP_SUMMARY,
  });
  write(env, summary, {
    ...counts,
    total: report.open.total,
    passed: report.passed,
    "report-path": path,
  });
}

export function writeFailure(env: Env, message: string): void {
  write(
    env,
    `## Spec review\n\n${stringify([paragraph(strong(text("The review did not finish.")), text(" "), untrusted(message))])}`,
    { passed: false },
  );
}
