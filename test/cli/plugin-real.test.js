// The real CLIs read the marketplace and the plugin, each with an empty home and no network.

import { cpSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { runIsolated } from "../support/isolated.js";
import { PROJECT, workspace } from "../support/workspace.js";

const installed = process.env.SPEC_REVIEW_AGENT_CLIS;

function marketplace() {
  const space = workspace();
  for (const name of [".claude-plugin", "plugin"])
    cpSync(join(PROJECT, name), space.path(name), { recursive: true });
  return space;
}

async function isolated(space, agent, script) {
  const command = ["sh", "-c", script];
  const job = JSON.stringify({ installed: resolve(installed), base: space.base, agent, command });
  return runIsolated(space, job);
}

const install = (agent, verb) =>
  `${agent} plugin marketplace add ./ && ${agent} plugin ${verb} spec-review@spec-review`;

describe.skipIf(!installed)("the real CLIs", () => {
  test.each([".", "plugin"])("claude finds %s valid", async (folder) => {
    const script = `claude plugin validate ${folder} --strict`;
    const { code, stdout } = await isolated(marketplace(), "claude", script);
    expect([code, stdout]).toEqual([0, expect.stringContaining("Validation passed")]);
  });

  test("claude refuses a plugin whose hook is malformed", async () => {
    const space = marketplace();
    space.edit('"type": "command"', '"type": "other"', "plugin/.claude-plugin/plugin.json");
    expect((await isolated(space, "claude", "claude plugin validate plugin --strict")).code).toBe(
      1,
    );
  });

  test("claude installs the skill and the hook", async () => {
    const script = `${install("claude", "install")} && claude plugin details spec-review`;
    const { stdout } = await isolated(marketplace(), "claude", script);
    expect(stdout).toMatch(/Skills \(1\)\s+spec-review[\s\S]*Hooks \(1\)\s+PreToolUse/);
  });

  test("codex installs the skill, and offers it to its model", async () => {
    const script = `${install("codex", "add")} && codex exec --skip-git-repo-check Hello`;
    const { requests, stderr } = await isolated(marketplace(), "codex", script);
    expect(JSON.stringify(requests), stderr).toContain("skills/spec-review/SKILL.md");
  });
});
