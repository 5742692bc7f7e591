import { HOW_TO_ENABLE } from "../models/choose.js";
import { blocks, EXIT } from "../review/gate.js";
import type { Report } from "../review/report.js";
import { oneLine, plural, withCommas } from "../support/text.js";
import type { ThreadInfo } from "../threads/list.js";
import { isConfirmed, SEVERITIES } from "../threads/thread.js";
import { includeWarnings } from "./not-reviewed.js";

export function stateOf(thread: ThreadInfo): string[] {
  const isLost = thread.quote !== null && thread.targetLine === null && !thread.outdated;
  const closed = thread.wontFix ? "won't fix" : isConfirmed(thread) ? "confirmed" : "resolved";
  const state = thread.status === "RESOLVED" ? closed : thread.pending && "pending";
  // Whoever resolved it has usually rewritten its words, as `accept` does.
  const isOutdated = thread.outdated && thread.status === "OPEN";
  return [state, isOutdated && "outdated", isLost && "quote not found"].filter(
    (word) => typeof word === "string",
  );
}

export function countsBySeverity({ open }: Pick<Report, "open">): string {
  const counts = SEVERITIES.filter((severity) => open[severity] > 0).map(
    (severity) => `${open[severity]} ${severity}`,
  );
  return open.total === 0
    ? "No open threads"
    : `${plural(open.total, "open thread")} (${counts.join(", ")})`;
}

export function usageLine({ backend, model, usage, agentsFound = [] }: Report): string {
  if (backend === "offline") {
    const flags = agentsFound.map((agent) => `--agent ${agent}`).join(" or ");
    const how = flags ? `pass ${flags} (found on the PATH), or set OPENAI_API_KEY` : HOW_TO_ENABLE;
    return `Offline: only the rules ran. To add a model, ${how}.`;
  }
  const parts = Object.entries({
    cached: usage.cachedTokens,
    "written to the cache": usage.cacheWriteTokens,
  }).flatMap(([what, count]) => (count ? `${withCommas(count)} ${what}` : []));
  const cached = parts.length > 0 ? ` (${parts.join(", ")})` : "";
  const tokens = `, ${usage.estimated ? "about " : ""}${withCommas(usage.inputTokens)} input tokens${cached}, ${withCommas(usage.outputTokens)} output tokens`;
  return `${oneLine(model ?? "")}: ${plural(usage.calls, "call")}${tokens}.`;
}

export function verdictOf(report: Report): string {
  const blocking = report.files
    .flatMap((file) => file.threads)
    .filter((thread) => blocks(thread, report.failOn));
  const failures = report.files.flatMap((file) => file.failures).length;
  if (report.errors.length > 0)
    return `Incomplete: ${plural(report.errors.length, "input")} could not be used.`;
  if (failures > 0 && !report.passed && report.exitCode !== EXIT.blocked)
    return `Incomplete: ${plural(failures, "review")} failed.`;
  if (blocking.length > 0)
    return `Blocked: ${plural(blocking.length, "open thread")} at ${report.failOn.toUpperCase()} or above.`;
  if (report.files.some(({ stale }) => stale))
    return `${report.passed ? "Passed, though" : "Incomplete:"} the newest text was not reviewed.`;
  return failures > 0 ? `Passed, though ${plural(failures, "review")} failed.` : "Passed.";
}

/** Warnings, failures and errors, one line each. A cause that repeats is given once. */
export function formatProblems({
  files,
  errors,
  skipped = [],
}: Pick<Report, "files" | "errors"> & Partial<Report>): string[] {
  const failed = new Map<string, { paths: Set<string>; reviewers: Set<string> }>();
  for (const { path, failures } of files) {
    for (const { reviewer, message } of failures) {
      const group = failed.get(message) ?? { paths: new Set(), reviewers: new Set() };
      failed.set(message, {
        paths: group.paths.add(path),
        reviewers: group.reviewers.add(reviewer),
      });
    }
  }
  return [
    ...includeWarnings(skipped).map((message) => `warning: ${message}`),
    ...files.flatMap(({ path, warnings }) =>
      warnings.map(({ line, message }) => `warning: ${path}${line ? `:${line}` : ""}: ${message}`),
    ),
    ...[...failed].map(
      ([message, { paths, reviewers }]) =>
        `error: ${paths.size > 1 ? plural(paths.size, "file") : [...paths][0]}: ${[...reviewers].join(", ")} failed: ${message}`,
    ),
    ...new Set(errors.map(({ message }) => `error: ${message}`)),
  ].map(oneLine);
}
