import type { Report } from "../review/report.js";
import { messageOf } from "./findings.js";
import { findingsWithFixes } from "./fixes.js";
import { formatJson } from "./json.js";
import type { Position, Replacement } from "./replacements.js";

const SEVERITIES = { error: "ERROR", warning: "WARNING", note: "INFO" };

function suggestionOf({ start, end, text }: Replacement): object {
  const at = ({ line, before }: Position) => ({ line, column: Buffer.byteLength(before) + 1 });
  return { range: { start: at(start), end: at(end) }, text };
}

export async function formatRdjson(report: Report, cwd: string): Promise<string> {
  const diagnostics = (await findingsWithFixes(report, cwd)).map((finding) => {
    const { path, line, level, ruleId, thread, fix } = finding;
    return {
      message: `${thread.severity}: ${messageOf(finding, Boolean(fix?.single))}`,
      location: { path, range: { start: { line } } },
      severity: SEVERITIES[level],
      code: { value: ruleId },
      // Each suggestion is applied on its own, so a fix has to be one.
      ...(fix?.single && { suggestions: [suggestionOf(fix.single)] }),
    };
  });
  return formatJson({ source: { name: "spec-review" }, diagnostics });
}
