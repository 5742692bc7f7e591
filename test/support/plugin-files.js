// The marketplace and its plugin, made from the skill and the hook that `init` installs.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { notReviewed } from "../../src/cli/hook-protocol.js";
import { HOOK_ARGUMENTS, hookEntry } from "../../src/cli/hook-settings.js";
import { PROJECT } from "./workspace.js";

const read = (path) => readFileSync(join(PROJECT, path), "utf8");
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;
const printNotice = (why) => `printf '%s\\n' '${notReviewed(why).trim()}'`;

const INSTALL =
  "With Node 20 or later, run `npm ci && npm link` in a clone of the spec-review repository.";

const SCRIPT = `#!/bin/sh
# Written by "npm run generate". A shell script, since Claude Code runs without Node.
# It always exits 0: Claude Code takes 2 as "block".
program=$(command -v spec-review) || program="\${CLAUDE_PROJECT_DIR:-.}/node_modules/.bin/spec-review"
if [ ! -x "$program" ]; then
  ${printNotice(`the CLI is not installed. ${INSTALL}`)}
elif answer=$(SPEC_REVIEW_FROM_PLUGIN=1 "$program" ${HOOK_ARGUMENTS}); then
  printf '%s' "$answer"
else
  ${printNotice(`the CLI could not run. ${INSTALL}`)}
fi
exit 0
`;

/** Each file's text, by its path from the repository's root. */
export function pluginFiles() {
  const { name, version, description, license } = JSON.parse(read("package.json"));
  const author = { name: "The spec-review authors" };
  const manifest = { name, version, description, author, license };
  const entry = hookEntry(`sh "\${CLAUDE_PLUGIN_ROOT}/scripts/review-plan.sh"`);
  return {
    ".claude-plugin/marketplace.json": json({
      name,
      description,
      owner: author,
      // Not the root, where Claude Code would find the lockfile and install every devDependency.
      plugins: [{ name, description, source: "./plugin" }],
    }),
    // Not in hooks/hooks.json, which Codex would load too, though it has no ExitPlanMode.
    "plugin/.claude-plugin/plugin.json": json({ ...manifest, hooks: { PreToolUse: [entry] } }),
    "plugin/.codex-plugin/plugin.json": json({ ...manifest, skills: "./skills/" }),
    "plugin/scripts/review-plan.sh": SCRIPT,
    "plugin/skills/spec-review/SKILL.md": read("templates/SKILL.md"),
  };
}
