import { type Body, perBody } from "../markdown/body.js";
import { spanOf } from "../markdown/nodes.js";
import { code } from "../markdown/prose.js";
import type { Span } from "../support/splice.js";
import { wordsKey } from "../threads/similarity.js";
import type { Rule } from "./rule.js";
import { renameLinesOf } from "./support/renames.js";
import { readCounterparts, readSiblings, withinFeature } from "./support/siblings.js";

interface Entry {
  /** ADDED, MODIFIED, REMOVED, FROM or TO. Empty in a standing spec. */
  action: string;
  name: string;
  at: Span;
}

const entriesOf = perBody((body): Entry[] => {
  let action = "";
  const headings = body.sections.flatMap(({ heading, title, depth }) => {
    if (depth <= 2) action = /^(ADDED|MODIFIED|REMOVED) Requirements/.exec(title)?.[1] ?? "";
    const name = /^Requirement: *(.+)/i.exec(title)?.[1];
    return heading && name ? [{ action, name, at: spanOf(heading) }] : [];
  });
  return [...headings, ...renameLinesOf(body)];
});

function namesIn(body: Body, ...actions: string[]): string[] {
  return entriesOf(body)
    .filter(({ action }) => actions.includes(action))
    .map(({ name }) => wordsKey(name));
}

const FILES = {
  "spec-review.config.json": {
    layouts: [
      { name: "ours", standing: ["specs/{capability}.md"], requirements: ["{capability}.md"] },
    ],
  },
  "specs/doc.md": "### Requirement: Export\n\nIt SHALL export.\n",
};

export const unknownRequirement: Rule = {
  id: "unknown-requirement",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary: "A change modifies, removes or renames a requirement that the standing spec lacks.",
  check(input) {
    const { body, feature } = input;
    const [spec] = readSiblings(input, "standing") ?? [];
    const standing = new Set(spec && namesIn(spec.body, "", "ADDED", "MODIFIED"));
    if (!feature || standing.size === 0) return [];
    const added = namesIn(body, "ADDED", "TO");
    // Once a change has been applied, what it removed is rightly gone.
    const isApplied =
      added.some((name) => standing.has(name)) ||
      (readSiblings(input, "tasks") ?? []).some(
        ({ body: { text } }) => /\[x\]/i.test(text) && !text.includes("[ ]"),
      );
    const needs = isApplied ? ["MODIFIED"] : ["MODIFIED", "REMOVED", "FROM"];
    const lacking = entriesOf(body).filter(
      ({ action, name }) => needs.includes(action) && !standing.has(wordsKey(name)),
    );
    if (lacking.length === 0) return [];
    const others = readCounterparts(input, feature.home, withinFeature(feature, [feature.path]));
    const pending = new Set([body, ...others].flatMap((delta) => namesIn(delta, "ADDED", "TO")));
    return lacking
      .filter(({ name }) => !pending.has(wordsKey(name)))
      .map(({ name, at }) => ({
        key: wordsKey(name),
        at,
        message: `The standing spec has no requirement ${code(name)}, so this change cannot be applied to it. Use the name that it has there, list this under ADDED, or name the change that adds it in the proposal.`,
      }));
  },
  valid: [
    {
      markdown:
        "## RENAMED Requirements\n\n- FROM: `Export`\n- TO: `Mail`\n\n## MODIFIED Requirements\n\n### Requirement: Mail\n\nIt SHALL mail.",
      files: FILES,
    },
    {
      markdown:
        "## RENAMED Requirements\n\n- FROM: `### Requirement: Export`\n- TO: `### Requirement: Mail`\n\n## MODIFIED Requirements\n\n### Requirement: Mail\n\nIt SHALL mail.",
      files: FILES,
    },
  ],
  invalid: [
    {
      markdown: "## MODIFIED Requirements\n\n### Requirement: Mail\n\nIt SHALL mail.",
      files: FILES,
      says: "no requirement `Mail`",
    },
  ],
};
