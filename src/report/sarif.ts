import { packageVersion } from "../files/package.js";
import type { Report } from "../review/report.js";
import { RULES } from "../rules/index.js";
import { groupBy } from "../support/collections.js";
import { digest } from "../support/digest.js";
import { type Finding, faultsOf, messageOf } from "./findings.js";
import { findingsWithFixes } from "./fixes.js";
import { formatJson } from "./json.js";
import type { Fix } from "./replacements.js";

/** In a SARIF message, square brackets make links. */
function message(text: string): { text: string } {
  return { text: text.replace(/[[\]]/g, "\\$&") };
}

function artifactAt(path: string): { uri: string } {
  return { uri: path.split("/").map(encodeURIComponent).join("/") };
}

/** A whole line, up to the start of the next: a report does not hold the lengths of lines. */
function locationOf(path: string, startLine: number): object {
  const region = { startLine, startColumn: 1, endLine: startLine + 1, endColumn: 1 };
  return { physicalLocation: { artifactLocation: artifactAt(path), region } };
}

function describeFix({ replacements }: Fix): object {
  const artifactChanges = [...groupBy(replacements, ({ path }) => path)].map(([path, own]) => ({
    artifactLocation: artifactAt(path),
    replacements: own.map(({ start, end, text }) => ({
      deletedRegion: {
        startLine: start.line,
        startColumn: start.before.length + 1,
        endLine: end.line,
        endColumn: end.before.length + 1,
      },
      insertedContent: { text },
    })),
  }));
  return { description: { text: "Make the suggested edit." }, artifactChanges };
}

function describeRule(id: string): object {
  const rule = RULES.find((each) => each.id === id);
  const summary = rule?.summary ?? `Raised by ${id}.`;
  const origin = rule
    ? `A rule of ${rule.reviewer}, checked without a model.`
    : "A reviewer's comment on the document, kept as a thread.";
  const remedies = [
    'Change the text, or decline the finding with: spec-review resolve FILE ID --wontfix "reason".',
    ...(rule ? [`To switch the rule off, set "${id}" to "off" under "rules" in the config.`] : []),
  ];
  return {
    id,
    shortDescription: { text: summary },
    fullDescription: { text: `${summary} ${origin}` },
    help: { text: remedies.join(" ") },
  };
}

/** Code scanning reads only the second. Neither holds a line, so an alert follows its thread. */
function fingerprintsOf(path: string, thread: Finding["thread"]): object {
  const hash = digest(path, thread.reviewer, thread.id).slice(0, 32);
  return { "specReviewThread/v1": hash, primaryLocationLineHash: `${hash.slice(0, 16)}:1` };
}

export async function formatSarif(report: Report, cwd: string): Promise<string> {
  const findings = await findingsWithFixes(report, cwd);
  const ruleIds = [...new Set(findings.map(({ ruleId }) => ruleId))].sort();
  const rules = ruleIds.map(describeRule);
  const results = findings.map(({ path, line, level, ruleId, thread, fix }) => ({
    ruleId,
    ruleIndex: ruleIds.indexOf(ruleId),
    level,
    message: message(messageOf({ path, thread }) || ruleId),
    locations: [locationOf(path, line)],
    ...(thread.evidence.length > 0 && {
      relatedLocations: thread.evidence.map((cited, id) => ({
        id,
        ...locationOf(cited.path, cited.line),
        message: message(cited.quote),
      })),
    }),
    ...(fix && { fixes: [describeFix(fix)] }),
    partialFingerprints: fingerprintsOf(path, thread),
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
        columnKind: "utf16CodeUnits",
        results,
      },
    ],
  });
}
