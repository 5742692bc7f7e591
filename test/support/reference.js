// Builds the reference pages from the program itself.
import { RULES } from "../../src/reviewers/rules/index.js";

export const NOTICE = "<!-- Generated from the source by `npm run generate`. -->";

export const table = (...rows) =>
  [rows[0], rows[0].map(() => "---"), ...rows.slice(1)]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");

function example(each) {
  const { markdown, files = {} } = typeof each === "string" ? { markdown: each } : each;
  const notes = Object.entries(files).map(
    ([name, content]) =>
      `With \`${name}\`${typeof content === "string" ? "" : ` as \`${JSON.stringify(content)}\``}.\n\n`,
  );
  return `${notes.join("")}\`\`\`\`markdown\n${markdown.trim().replace(/(AKIA|:\/\/app:)(?!IOS|password)\w+/, "$1…")}\n\`\`\`\``;
}

const RULES_INTRO = `# Rules

${NOTICE}

Rules always run, need no model, and stay quiet when in doubt. Those that read sentences know English
only. Only a defect that the document itself proves is HIGH or above, and a rule lowers its severity for
a less certain case. A defect that repeats gets one thread, which names the other sections; past eight
different defects, one thread stands for the rest of a rule's. [Findings, measured](quality.md) has
their precision.

Switch a rule off, or change its severity, in the config:

\`\`\`json
{ "rules": { "empty-section": "off", "placeholder": "high" } }
\`\`\`

Or silence it in place. With no rule named, a comment applies to all; in MDX, write \`{/* … */}\`.

${table(
  ["Comment", "Silences"],
  ["`<!-- spec-review-disable-next-line placeholder -->`", "The next block"],
  ["`<!-- spec-review-disable-line placeholder -->`", "Its own line"],
  [
    "`<!-- spec-review-disable dead-link, missing-file -->`",
    "Everything up to `<!-- spec-review-enable -->`",
  ],
  ["`<!-- spec-review-disable-file -->`", "The whole document"],
)}

The plan rules read headings such as \`Task 3\`, \`Milestone 2\`, \`Phase 1\`, \`M2\` and \`T004\`, checklist
items such as \`- [ ] T004\`, and under them the fields \`**Depends On:**\`, \`**Blocks:**\`,
\`**Verification:**\` and \`**Related Files:**\`.`;

export function rulesPage() {
  const index = table(
    ["Rule", "Reviewer", "Severity"],
    ...RULES.map(({ id, reviewer, severity }) => [`[\`${id}\`](#${id})`, reviewer, severity]),
  );
  const sections = RULES.map(
    ({ id, summary, invalid, valid }) =>
      `## ${id}\n\n${summary}\n\nReported:\n\n${example(invalid[0])}\n\nNot reported:\n\n${example(valid[0])}`,
  );
  return `${[RULES_INTRO, index, "`spec-review rules <id>` shows all of a rule's examples.", ...sections].join("\n\n")}\n`;
}
