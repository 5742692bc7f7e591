import { isUnforeseen } from "../project/skipped.js";
import type { Report } from "../review/report.js";
import { oneLine, plural, truncate } from "../support/text.js";
import { type Finding, faultsOf, messageOf } from "./findings.js";
import { includeWarnings, leftOutLine, skippedLine, skippedNames } from "./not-reviewed.js";
import { countsBySeverity, verdictOf } from "./summary.js";

/** GitHub shows no more than this many of each level for a step. */
const SHOWN_PER_LEVEL = 10;

function escapeData(text: string): string {
  return oneLine(text).replaceAll("%", "%25").replaceAll("##[", "## [");
}

export function annotation(
  level: "error" | "warning" | "notice",
  text: string,
  properties: Record<string, string | number> = {},
): string {
  const fields = Object.entries(properties).map(
    ([name, value]) =>
      `${name}=${escapeData(String(value)).replaceAll(":", "%3A").replaceAll(",", "%2C")}`,
  );
  return `::${level}${fields.length > 0 ? ` ${fields.join(",")}` : ""}::${escapeData(truncate(text, 4000))}\n`;
}

/** Every finding is printed, so the log has those that GitHub leaves off the diff. */
export function formatAnnotations(report: Report, findings: readonly Finding[]): string {
  const isCrowded = (["error", "warning", "note"] as const).some(
    (level) => findings.filter((each) => each.level === level).length > SHOWN_PER_LEVEL,
  );
  const verdict = `${countsBySeverity(report)} in ${plural(report.files.length, "file")}. ${verdictOf(report)}`;
  const unforeseen = skippedNames(report.skipped.filter(isUnforeseen));
  const isExplained =
    faultsOf(report).length > 0 || findings.some(({ level }) => level === "error");
  return [
    ...faultsOf(report)
      .slice(0, 3)
      .map((text) => annotation("error", text)),
    ...report.files
      .flatMap(({ path, warnings }) =>
        warnings.map(({ line, message }) =>
          annotation("warning", `${path}${line ? `:${line}` : ""}: ${message}`),
        ),
      )
      .slice(0, 3),
    ...includeWarnings(report.skipped).map((text) => annotation("warning", text)),
    unforeseen ? annotation("notice", unforeseen) : "",
    ...[skippedLine(report.skipped), leftOutLine(report)].map((line) => (line ? `${line}\n` : "")),
    ...findings.map((finding) => {
      const { path, line, level, ruleId, thread } = finding;
      return annotation(level === "note" ? "notice" : level, messageOf(finding), {
        file: path,
        line,
        title: `${thread.severity} ${ruleId} (${thread.id})`,
      });
    }),
    isCrowded
      ? `GitHub shows ${SHOWN_PER_LEVEL} annotations of each level; all ${findings.length} are in this log.\n`
      : "",
    // Without an error, a failed job shows only its exit code.
    report.passed || isExplained
      ? `${verdict}\n`
      : annotation("error", `${verdict} See the summary.`),
  ].join("");
}
