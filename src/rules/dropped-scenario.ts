import { type Body, perBody } from "../markdown/body.js";
import { spanOf } from "../markdown/nodes.js";
import { code, listOf } from "../markdown/prose.js";
import type { Span } from "../support/splice.js";
import { wordsKey } from "../threads/similarity.js";
import type { Hit, Rule } from "./rule.js";
import { renameLinesOf } from "./support/renames.js";
import { readSiblings } from "./support/siblings.js";

interface Scenario {
  name: string;
  key: string;
  /** Its steps, as a key. */
  steps: string;
}

interface Requirement {
  key: string;
  isModified: boolean;
  at: Span;
  scenarios: Scenario[];
}

const requirementsOf = perBody(({ sections, text }): Requirement[] => {
  const requirements: Requirement[] = [];
  let isModified = false;
  let current: Requirement | undefined;
  for (const [index, { heading, title, depth }] of sections.entries()) {
    if (!heading) continue;
    const at = spanOf(heading);
    if (depth <= 2) isModified = /^MODIFIED Requirements/i.test(title);
    if (depth <= 3) {
      const name = /^Requirement: *(.+)/i.exec(title)?.[1];
      current = name ? { key: wordsKey(name), isModified, at, scenarios: [] } : undefined;
      if (current) requirements.push(current);
    } else if (depth === 4) {
      const name = title.replace(/^Scenario: */i, "");
      const steps = wordsKey(text.slice(at.end, sections[index + 1]?.start));
      current?.scenarios.push({ name, key: wordsKey(name), steps });
    }
  }
  return requirements;
});

/** The old name of each renamed requirement, by its new one. */
function oldNames(body: Body): Map<string, string> {
  const lines = renameLinesOf(body);
  return new Map(
    lines.flatMap((to, index) => {
      const from = lines[index - 1];
      const isPair = from?.action === "FROM" && to.action === "TO";
      return isPair ? [[wordsKey(to.name), wordsKey(from.name)] as const] : [];
    }),
  );
}

function notAmong(scenarios: readonly Scenario[], others: readonly Scenario[]): Scenario[] {
  return scenarios.filter(
    ({ key, steps }) => !others.some((other) => other.key === key || other.steps === steps),
  );
}

const scenario = (name: string, when: string): string =>
  `\n\n#### Scenario: ${name}\n\n- **WHEN** ${when}`;
const IDLE = scenario("Idle", "an hour passes");
const UPLOAD = scenario("Upload", "an upload runs");
const MODIFIED = "## MODIFIED Requirements\n\n### Requirement: Timeout";
const RENAMED =
  "## RENAMED Requirements\n\n- FROM: `### Requirement: Timeout`\n- TO: `### Requirement: Expiry`\n\n## MODIFIED Requirements\n\n### Requirement: Expiry";
const files = {
  "spec-review.config.json": {
    layouts: [
      { name: "ours", standing: ["specs/{capability}.md"], requirements: ["{capability}.md"] },
    ],
  },
  "specs/doc.md": `### Requirement: Timeout${IDLE}${UPLOAD}\n`,
};

export const droppedScenario: Rule = {
  id: "dropped-scenario",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary:
    "A MODIFIED requirement that leaves out a scenario of the standing spec. Scenarios that moved, or may have been renamed, are spared.",
  check(input) {
    const [spec] = readSiblings(input, "standing") ?? [];
    if (!spec) return [];
    const standing = new Map(requirementsOf(spec.body).map((each) => [each.key, each.scenarios]));
    const renamed = oldNames(input.body);
    const changes = requirementsOf(input.body).map((each) => {
      const before =
        standing.get(renamed.get(each.key) ?? each.key) ?? standing.get(each.key) ?? [];
      return { ...each, before, added: notAmong(each.scenarios, before) };
    });
    const moved = changes.flatMap(({ added }) => added);
    return changes.flatMap(({ key, isModified, at, scenarios, before, added }): Hit[] => {
      const missing = notAmong(before, [...scenarios, ...moved]);
      // Each new scenario may be an old one, renamed and reworded.
      if (!isModified || missing.length <= added.length) return [];
      const names = listOf(missing.map(({ name }) => code(name)));
      const found =
        added.length === 0
          ? `This leaves out what the standing spec has under ${names}.`
          : `The standing spec also has ${names}, and there are too few new scenarios here to be those renamed.`;
      const message = `${found} A MODIFIED requirement replaces the whole of the old one, so copy in each scenario that still holds.`;
      // Several scenarios may have been merged into a new one.
      return [{ key, at, message, ...(added.length > 0 && { severity: "LOW" }) }];
    });
  },
  valid: [
    { markdown: MODIFIED + IDLE + scenario("Transfer", "a file is on its way"), files },
    { markdown: RENAMED + IDLE + UPLOAD, files },
    {
      markdown: `${MODIFIED}${IDLE}\n\n## ADDED Requirements\n\n### Requirement: Uploads${UPLOAD}`,
      files,
    },
    {
      markdown: "## REMOVED Requirements\n\n### Requirement: Timeout\n\n**Reason**: Unused.",
      files,
    },
  ],
  invalid: [
    { markdown: MODIFIED + IDLE, files, says: "has under `Upload`." },
    { markdown: RENAMED + IDLE, files, says: "has under `Upload`." },
    { markdown: MODIFIED + scenario("Away", "an hour passes"), files, says: "has under `Upload`." },
    { markdown: MODIFIED + scenario("Any", "time is up"), files, says: "too few new scenarios" },
  ],
};
