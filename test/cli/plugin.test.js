// The plugin's hook, started as Claude Code starts it, from a copy of the plugin's folder.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { DOC, REPLY, standIns } from "../support/stand-in-agent.js";
import { CLI, launch, PROJECT, workspace } from "../support/workspace.js";

const commandIn = (path) => JSON.parse(readFileSync(path)).hooks.PreToolUse[0].hooks[0].command;

function setUp() {
  const space = workspace();
  const stdout = JSON.stringify({ type: "result", structured_output: REPLY });
  const calls = standIns(space, { claude: { stdout } });
  const bin = space.env.PATH;
  symlinkSync("/bin/sh", join(bin, "sh"));
  const root = join(space.base, "plugin cache");
  cpSync(join(PROJECT, "plugin"), root, { recursive: true });
  const install = (folder = bin, body = `exec '${process.execPath}' '${CLI}' "$@"`) => {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "spec-review"), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  };
  const run = async (command, env) => {
    const { code, stdout } = await launch("/bin/sh", ["-c", command], {
      cwd: space.base,
      env: { ...space.env, CLAUDE_PROJECT_DIR: space.dir, ...env },
      input: JSON.stringify({
        cwd: space.dir,
        tool_name: "ExitPlanMode",
        tool_input: { plan: DOC },
      }),
    }).done;
    expect(code).toBe(0);
    return stdout && JSON.parse(stdout);
  };
  const plugin = () =>
    run(commandIn(join(root, ".claude-plugin/plugin.json")), { CLAUDE_PLUGIN_ROOT: root });
  return { space, calls, install, run, plugin };
}

const DENIED = {
  hookSpecificOutput: {
    permissionDecision: "deny",
    permissionDecisionReason: expect.stringContaining(REPLY.comments[0].comment),
  },
};

test("the CLI on the PATH reviews the plan, although the config names OpenAI's model", async () => {
  const { space, calls, install, plugin } = setUp();
  space.write("spec-review.config.json", { model: "gpt-6.2-sol" });
  install();
  expect(await plugin()).toMatchObject(DENIED);
  expect(calls().map(({ args }) => args.join().includes("--model"))).toEqual([false]);
});

test("the project's own CLI reviews the plan", async () => {
  const { space, install, plugin } = setUp();
  install(space.path("node_modules/.bin"));
  expect(await plugin()).toMatchObject(DENIED);
});

test("without a CLI that works, the plan goes through with a notice", async () => {
  const { install, plugin } = setUp();
  expect(await plugin()).toEqual({
    systemMessage: expect.stringMatching(/not reviewed: .*not installed.*npm ci && npm link/),
  });
  install(undefined, "echo usage; exit 2");
  expect(await plugin()).toEqual({ systemMessage: expect.stringContaining("could not run") });
});

test.each([
  "project/.claude/settings.json",
  "project/.claude/settings.local.json",
  ".claude/settings.json",
  "elsewhere/settings.json",
])("with init's hook in %s, only that one reviews the plan", async (name) => {
  const { space, calls, install, run, plugin } = setUp();
  install();
  if (name.startsWith("elsewhere")) space.env.CLAUDE_CONFIG_DIR = join(space.base, "elsewhere");
  const other = workspace();
  await other.run(["init", "--hook"]);
  const path = join(space.base, name);
  mkdirSync(dirname(path), { recursive: true });
  cpSync(other.path(".claude/settings.json"), path);
  expect(await Promise.all([plugin(), run(commandIn(path))])).toMatchObject(["", DENIED]);
  expect(calls()).toHaveLength(1);
});

test("settings that are broken, or only mention the hook, do not stop the review", async () => {
  const { space, install, plugin } = setUp();
  install();
  space.write(".claude/settings.json", {
    permissions: { allow: ["Bash(spec-review hook:*)"] },
    hooks: { PreToolUse: [{ matcher: "Bash", hooks: [{ command: "~/spec-review/hook.sh" }] }] },
  });
  space.write(".claude/settings.local.json", "{ broken");
  expect(await plugin()).toMatchObject(DENIED);
});
