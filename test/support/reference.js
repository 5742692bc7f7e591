// Builds the reference pages from the program itself.
import { toJSONSchema } from "zod/mini";
import { buildProgram } from "../../src/cli/program.js";
import { configSchema } from "../../src/project/config-schema.js";
import { loadRule, RULES } from "../../src/rules/index.js";

export const NOTICE = "<!-- Generated from the source by `npm run generate`. -->";

const LOADED = await Promise.all(RULES.map(loadRule));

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

function exceptionRow({ name, example }) {
  const { markdown = example, path } = example;
  const line = markdown.replace(/\n+ */g, " ↵ ");
  const code = line.includes("`") ? `\`\` ${line} \`\`` : `\`${line}\``;
  return [name, path ? `In \`${path}\`: ${code}` : code];
}

const RULES_INTRO = `# Rules

${NOTICE}
<!-- spec-review-disable-file weak-password-storage, secret-exposure -- their summaries name the defects -->

Rules need no model, and stay quiet when in doubt. Those that read sentences know English
only. Only a defect that the document itself proves is HIGH or above, and a rule lowers its severity for
a less certain case. A defect that repeats gets one thread, which names the other sections; past eight
different defects, one thread stands for the rest of a rule's. [Findings, measured](quality.md) has
their precision.

Where a listing holds fences of its own and so ends early, the text up to its last fence counts as
listing, except for rules that can block.

A rule listed as off is too often wrong on real documents to run unasked. In the config, give a rule a
severity to switch it on or to re-grade it, or switch it off:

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
items such as \`- [ ] T004 (depends on T002)\` and \`- [ ] 1.2\`, and under them the fields \`**Depends On:**\`, \`**Blocks:**\`,
\`**Verification:**\` and \`**Related Files:**\`.`;

export function rulesPage() {
  const index = table(
    ["Rule", "Reviewer", "Severity"],
    ...RULES.map(({ id, reviewer, severity, isOptIn }) => [
      `[\`${id}\`](#${id})`,
      reviewer,
      isOptIn ? "off" : severity,
    ]),
  );
  const sections = LOADED.flatMap(({ id, summary, notes, invalid, valid, exceptions }) => [
    `## ${id}`,
    notes ? `${summary} ${notes}` : summary,
    `Reported:\n\n${example(invalid[0])}`,
    `Not reported:\n\n${exceptions ? table(["Exception", "Example (↵ ends a line)"], ...exceptions.map(exceptionRow)) : example(valid[0])}`,
  ]);
  return `${[RULES_INTRO, index, "`spec-review rules <id>` shows all of a rule's examples.", ...sections].join("\n\n")}\n`;
}

const REFERENCE_INTRO = `# Commands and config

${NOTICE}

With no command, \`spec-review <paths>\` reviews. Folders and globs take \`.md\`, \`.markdown\` and \`.mdx\`
files, and skip hidden folders, \`node_modules\` and whatever \`.gitignore\` or the config excludes. A file
that you name is always taken. Reports go to stdout, and progress and warnings to stderr. With \`-\`, the
document comes from stdin and goes to stdout, and the report goes to stderr.

${table(
  ["Exit", "Meaning"],
  ["0", "Done, and the gate passed"],
  [
    "1",
    "An open thread is at or above `--fail-on`; `open` ended without approval; `watch` timed out",
  ],
  ["2", "Bad usage or input. That file was not written, and the others were. Outranks 3"],
  [
    "3",
    "A reviewer failed, and the others' comments were merged. Outranks 1, unless `--allow-partial`",
  ],
)}`;

const ENVIRONMENT = table(
  ["Variable", "Meaning"],
  ["`OPENAI_API_KEY`", "The key for OpenAI or a compatible server"],
  ["`OPENAI_BASE_URL`", "As `--base-url`"],
  ["`OPENAI_ORG_ID`, `OPENAI_PROJECT_ID`", "Sent to OpenAI, and to no other server"],
  ["`OPENAI_CUSTOM_HEADERS`", "More headers for the model's server, one `Name: value` a line"],
  [
    "`HTTPS_PROXY`, `NO_PROXY`",
    "The [proxy](models.md#proxies-and-private-cas) for the model's server and GitHub, and the hosts that skip it",
  ],
  ["`NODE_EXTRA_CA_CERTS`", "A PEM file of private CAs to trust"],
  ["`SPEC_REVIEW_AGENT`", "As `--agent`"],
  ["`SPEC_REVIEW_MODEL`", "As `--model`"],
  ["`XDG_CACHE_HOME`", "Where the cache goes"],
  ["`XDG_STATE_HOME`", "Where the hook's count of denials and `integrate`'s pending edits go"],
  ["`NO_COLOR`, `FORCE_COLOR`", "Colour off, or on"],
);

const CONFIG_INTRO = `\`spec-review.config.json\` is the nearest one from the working directory up to the project root, and its
paths start from its own folder. Flags outrank the environment, which outranks the config. An unknown key
is an error, and the config can never set an agent, a command, a base URL or a key. \`config.schema.json\` in the
package is its JSON Schema.`;

export function referencePage() {
  const { commands } = buildProgram(() => {});
  const visible = (command) => command.options.filter(({ hidden }) => !hidden);
  const describe = ({ flags, description, argChoices }) => [
    `\`${flags}\``,
    description + (argChoices ? `: ${argChoices.map((choice) => `\`${choice}\``).join(", ")}` : ""),
  ];
  const uses = new Map();
  for (const command of commands) {
    for (const row of visible(command).map((option) => JSON.stringify(describe(option))))
      uses.set(row, [...(uses.get(row) ?? []), command.name()]);
  }
  const usage = (command) => `\`${command.name()}${command.usage().replace("[options]", "")}\``;
  const keys = Object.entries(toJSONSchema(configSchema).properties).map(
    ([key, { type, description }]) => [`\`${key}\``, type, description],
  );
  return `${[
    REFERENCE_INTRO,
    "## Commands",
    table(
      ["Command", "Does"],
      ...commands.map((command) => [usage(command), command.description().replaceAll("<", "&lt;")]),
    ),
    "## Flags",
    table(
      ["Flag", "Meaning", "Commands"],
      ...[...uses].map(([row, names]) => [...JSON.parse(row), names.join(", ")]),
    ),
    "Commands that call no model accept `--no-cache`, `--concurrency` and `--timeout`, and ignore them.",
    "## Config",
    CONFIG_INTRO,
    table(["Key", "Type", "Meaning"], ...keys),
    "## Environment",
    ENVIRONMENT,
  ].join("\n\n")}\n`;
}
