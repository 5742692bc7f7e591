import type { RootContent } from "mdast";
import { toString as textOf } from "mdast-util-to-string";
import { isInLayout } from "../layouts/index.js";
import { spanOf } from "../markdown/nodes.js";
import { truncate } from "../support/text.js";
import type { Hit, Rule } from "./rule.js";
import { FILLED_LATER, isTemplate } from "./support/unfilled.js";

// Any other bare heading is as often a slot for later, or a label for the headings after it.
const EXPECTS_TEXT =
  /^[\d. ]*(?:abstract|summary|overview|purpose|why|impact|background|context|motivation|rationale|(?:non-)?goals|scope|security|privacy|risks?|drawbacks|alternatives|rollout|rollback|migration|test(?:ing|s)?|monitoring|acceptance criteria|success criteria|edge cases|assumptions|dependencies|backwards? compatibility)(?: (?:considerations|considered|plan|strategy|and \w+))?$/i;
const SCENARIO = /^scenario\b[\d. ]*:\s*\S/i;
const ANSWERED = /<!--\s*\(?(?:none|no|not|nothing|n\/a|intentionally)\b/i;

function showsNothing(node: RootContent): boolean {
  if (node.type === "html")
    return (
      /^\s*<!--/.test(node.value) &&
      node.value.trimEnd().endsWith("-->") &&
      !/^\s*<!--\s*(?:toc|md:|include|begin|start)/i.test(node.value)
    );
  return node.type === "definition" || node.type === "thematicBreak";
}

export const emptySection: Rule = {
  id: "empty-section",
  reviewer: "CompletenessReviewer",
  severity: "LOW",
  keysAreKinds: true,
  summary:
    "A scenario, a usual section of a spec, or a template's prompt, with nothing written under it.",
  check({ body, feature }) {
    if (isTemplate(feature)) return [];
    const shown = body.tree.children.filter((node) => !showsNothing(node));
    const title = shown.find(({ type }) => type === "heading");
    return shown.flatMap((node, index): Hit[] => {
      const next = shown[index + 1];
      if (node.type !== "heading" || node === title) return [];
      if (next && (next.type !== "heading" || next.depth > node.depth)) return [];
      const name = textOf(node).trim();
      const at = spanOf(node);
      const quoted = `"${truncate(name, 60)}"`;
      if (SCENARIO.test(name)) {
        const message = `${quoted} has no steps, so nothing can be tested against it. Say when it applies and what must happen, or remove it.`;
        return [{ key: "scenario", at, severity: "MEDIUM", message }];
      }
      const hidden = body.text.slice(at.end, next && spanOf(next).start);
      const isLabel = textOf(next).toLowerCase().includes(name.toLowerCase().replace(/s$/, ""));
      // In a layout, a comment under a heading tells a later step what to put there.
      const isPrompted =
        !isInLayout(feature) &&
        name !== "" &&
        hidden.includes("<!--") &&
        !/optional|questions/i.test(name);
      if (ANSWERED.test(hidden) || FILLED_LATER.test(name)) return [];
      if (!isPrompted && (isLabel || !EXPECTS_TEXT.test(name))) return [];
      const message = `${quoted} is empty, so a reader cannot tell "nothing to say" from "forgotten". Write it, say that it does not apply, or remove it.`;
      return [{ key: "empty", at, message }];
    });
  },
  valid: [
    "# Plan\n\n## Design\n\n### Storage\n\nOne table.",
    "# Plan\n\n## Status: draft\n\n## Risks\n\nNone.",
    "# Plan\n\n## Part two\n\n## Storage\n\nOne table.\n\n##",
  ],
  invalid: [
    { markdown: "# Refunds\n\n#### Scenario: Order cancelled", says: "has no steps" },
    { markdown: "# Plan\n\n## Upgrades\n\n<!-- How does one go? -->", says: '"Upgrades" is empty' },
    {
      markdown: "# Plan\n\n## Security\n\n<!-- Consider abuse. -->\n\n## Rollout\n\nAll at once.",
      says: '"Security" is empty',
    },
  ],
};
