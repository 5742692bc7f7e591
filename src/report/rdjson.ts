import type { Report } from "../review/report.js";
import { openFindings } from "./findings.js";
import { formatJson } from "./json.js";

const SEVERITIES = { error: "ERROR", warning: "WARNING", note: "INFO" };

export function formatRdjson(report: Report, cwd: string): string {
  const diagnostics = openFindings(report, cwd).map(({ path, line, level, ruleId, thread }) => ({
    message: `${thread.severity}: ${thread.comment}`,
    location: { path, range: { start: { line } } },
    severity: SEVERITIES[level],
    code: { value: ruleId },
  }));
  return formatJson({ source: { name: "spec-review" }, diagnostics });
}
