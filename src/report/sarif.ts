import { packageVersion } from "../files/package.js";
import type { Report } from "../review/report.js";
import { RULES } from "../rules/index.js";
import { digest } from "../support/digest.js";
import { faultsOf, openFindings } from "./findings.js";
import { formatJson } from "./json.js";

/** In a SARIF message, square brackets make links. */
function message(text: string): { text: string } {
  return { text: text.replace(/[[\]]/g, "\\$&") };
}

function locationOf(path: string, startLine: number): object {
  const uri = path.split("/").map(encodeURIComponent).join("/");
  return { physicalLocation: { artifactLocation: { uri }, region: { startLine } } };
}

export function formatSarif(report: Report, cwd: string): string {
  const findings = openFindings(report, cwd);
  const ruleIds = [...new Set(findings.map(({ ruleId }) => ruleId))].sort();
  const rules = ruleIds.map((id) => ({
    id,
    shortDescription: { text: RULES.find((rule) => rule.id === id)?.summary ?? `Raised by ${id}.` },
  }));
  const results = findings.map(({ path, line, level, ruleId, thread }) => ({
    ruleId,
    ruleIndex: ruleIds.indexOf(ruleId),
    level,
    message: message(thread.comment || ruleId),
    locations: [locationOf(path, line)],
    ...(thread.evidence.length > 0 && {
      relatedLocations: thread.evidence.map((cited, id) => ({
        id,
        ...locationOf(cited.path, cited.line),
        message: message(cited.quote),
      })),
    }),
    partialFingerprints: {
      "specReviewThread/v1": digest(path, thread.reviewer, thread.id).slice(0, 32),
    },
    properties: { id: thread.id, severity: thread.severity, reviewer: thread.reviewer },
  }));
  const invocation = {
    executionSuccessful: report.complete,
    toolExecutionNotifications: faultsOf(report).map((text) => ({
      level: "error",
      message: message(text),
    })),
  };
  return formatJson({
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "spec-review", version: packageVersion(), rules } },
        invocations: [invocation],
        results,
      },
    ],
  });
}
