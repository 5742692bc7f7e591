import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { CLI, workspace } from "../support/workspace.js";

const INIT = ["init", "--handoff"];
const CONFIG = "openspec/config.yaml";
const commandsIn = (text) =>
  [...text.matchAll(/`spec-review ([^`]+)`/g)].map(([, args]) => args.split(" "));

test.each([
  ["only comments", "# one\n# two\n"],
  ["bare keys", "operations: # one\n  apply:\n    guidance: # two\n"],
  ["CRLF", "# one\r\nschema: ours # two\r\n"],
  ["a flow mapping", "# one\noperations: {apply: {guidance: []}} # two\n"],
])("a config with %s keeps its comments, and gets the guidance once", async (_, text) => {
  const space = workspace({ [CONFIG]: text });
  expect((await space.run(INIT)).stdout).toMatch(/^Added the hand-off to .*\n.*only advice/);
  const edited = space.read(CONFIG);
  expect(edited).toMatch(/# one[\s\S]*# two/);
  expect(/(?<!\r)\n/.test(edited)).toBe(!text.includes("\r"));
  expect(parse(edited).operations).toEqual({
    apply: { guidance: [expect.stringContaining("spec-review status")] },
    archive: { guidance: [expect.stringContaining("--keep-decisions")] },
  });
  expect((await space.run(INIT)).stdout).toMatch(/^Kept/);
  expect(space.read(CONFIG)).toBe(edited);
});

test("the nearest project's config.yml keeps its own guidance", async () => {
  const path = "app/openspec/config.yml";
  const text =
    "context: |\n  Ours.\noperations:\n  apply:\n    guidance:\n      - Be brief # why\n";
  const space = workspace({ [path]: text });
  space.git("init");
  await space.run(INIT, { cwd: space.path("app/openspec") });
  expect(space.read(path)).toContain(`${text}      - Before`);
  expect(readdirSync(space.path("app/openspec"))).toEqual(["config.yml"]);
});

test.each([
  ["a: [1\n", "not valid YAML"],
  ["ours: &ours {}\noperations: *ours\n", "operations must be a mapping"],
  ["- a\n", "the top level must be a mapping"],
  ["operations:\n  archive:\n    guidance: Be brief\n", "archive.guidance must be a list"],
])("the config %j is left alone", async (text, cause) => {
  const space = workspace({ [CONFIG]: text });
  const { code, stderr } = await space.run(INIT);
  expect([code, space.read(CONFIG)]).toEqual([2, text]);
  expect(stderr).toMatch(new RegExp(`${CONFIG}: .*${cause}.*left as it is`));
});

test.each([
  ["AGENTS.md", "notes.md"],
  ["AGENTS.md", "missing.md"],
  ["openspec", ""],
  [".specify", ""],
  [".kiro", ""],
])("nothing is written through a link from %s to %j outside", async (name, target) => {
  const [space, outside] = [workspace(), workspace({ "notes.md": "Mine.\n" })];
  symlinkSync(outside.path(target), space.path(name));
  const { code, stderr } = await space.run(INIT);
  expect([code, readdirSync(outside.dir), outside.read("notes.md")]).toEqual([
    2,
    ["notes.md"],
    "Mine.\n",
  ]);
  expect(stderr).toMatch(/leads outside|leads to no file/);
});

test("with no tool, AGENTS.md gets one block, which calls the project's own copy", async () => {
  const space = workspace({ "AGENTS.md": "# Ours\r\nText.", "node_modules/.bin/spec-review": "" });
  await space.run(INIT);
  const edited = space.read("AGENTS.md");
  expect(edited).toMatch(/^# Ours\r\nText\.\r\n\r\n<!--[\s\S]*`npx --no spec-review status/);
  await space.run(INIT);
  expect(space.read("AGENTS.md")).toBe(edited);
});

test("spec-kit and Kiro are both set up, and Kiro's command exits 2 on an open thread", async () => {
  const spec = ".kiro/specs/export/requirements.md";
  const space = workspace({ ".specify/memory/constitution.md": "", [spec]: "Size is TBD.\n" });
  expect((await space.run(INIT)).stdout).toContain("add --dev ./.specify/spec-review");
  const { provides, hooks } = parse(space.read(".specify/spec-review/extension.yml"));
  const [{ name, file }] = provides.commands;
  expect(hooks.before_implement).toEqual({ command: name, optional: false });
  expect(commandsIn(space.read(`.specify/spec-review/${file}`))).toEqual([["status", "FEATURE"]]);
  expect(space.has("AGENTS.md")).toBe(false);

  const { command } = JSON.parse(space.read(".kiro/hooks/spec-review.json")).hooks[0].action;
  const hook = () =>
    spawnSync("sh", ["-c", command.replace("spec-review", '"$0" "$1"'), process.execPath, CLI], {
      cwd: space.dir,
      env: space.env,
      encoding: "utf8",
    });
  expect(hook().status).toBe(0);
  space.write("spec-review.config.json", { failOn: "medium" });
  await space.run([spec]);
  expect(hook()).toMatchObject({ status: 2, stderr: expect.stringContaining("TBD") });
});

test.each([
  ["--handoff", "AGENTS.md"],
  ["--hook", ".claude/settings.json"],
  ["--skill", ".claude/skills/spec-review/SKILL.md"],
])("init %s says when git ignores %s", async (flag, path) => {
  const space = workspace();
  space.git("init");
  expect((await space.run(["init", flag])).stdout).not.toContain("Git ignores");
  space.write(".gitignore", ".claude/\nAGENTS.md\n");
  expect((await space.run(["init", flag])).stdout).toContain(`Git ignores ${path},`);
});

const DELTA = `## ADDED Requirements

### Requirement: Export
The system SHALL export a report. Its retention is TBD.

#### Scenario: A user exports
- **WHEN** a user asks for a report
- **THEN** a file is written
`;

test.skipIf(!process.env.SPEC_REVIEW_INSTALL_TESTS)(
  "OpenSpec's own CLI passes the guidance on, and archives a clean change with its decisions",
  { timeout: 600_000 },
  async () => {
    const tool = workspace({ "package.json": { private: true } });
    execFileSync(
      "npm",
      ["install", "--prefer-offline", "--ignore-scripts", "@fission-ai/openspec@1.13.2"],
      { cwd: tool.dir, stdio: "pipe" },
    );
    const space = workspace();
    const quiet = { OPENSPEC_TELEMETRY: "0", DO_NOT_TRACK: "1", OPENSPEC_NO_UPDATE_CHECK: "1" };
    const openspec = (...args) =>
      execFileSync(tool.path("node_modules/.bin/openspec"), args, {
        cwd: space.dir,
        env: { ...space.env, ...quiet },
        encoding: "utf8",
        stdio: "pipe",
      });
    openspec("init", "--tools", "none");
    const comments = () => space.read(CONFIG).match(/^#.*/gm);
    const before = comments();
    await space.run(INIT);
    expect(comments()).toEqual(before);

    const change = "openspec/changes/add-export";
    const delta = `${change}/specs/export/spec.md`;
    openspec("new", "change", "add-export");
    space.write(
      `${change}/proposal.md`,
      "## Why\n\nCustomers need to take their reports into other tools for their audits.\n\n## What Changes\n\n- Add an export.\n",
    );
    space.write(`${change}/tasks.md`, "## 1. Export\n\n- [ ] 1.1 Write the export\n");
    space.write(delta, DELTA);
    space.write("spec-review.config.json", { failOn: "medium" });
    await space.run([change]);
    /** The exit codes of the commands that OpenSpec tells the agent to run, up to the first failure. */
    const follow = async (operation) => {
      const codes = [];
      const told = openspec("instructions", operation, "--change", "add-export");
      for (const args of commandsIn(told.replaceAll("<id>", "add-export"))) {
        codes.push((await space.run(args)).code);
        if (codes.at(-1) !== 0) break;
      }
      return codes;
    };
    expect([await follow("apply"), await follow("archive")]).toEqual([[1], [1]]);

    const [{ id }] = space.threads(delta);
    await space.run(["resolve", change, id, "--wontfix", "The bucket's policy sets it."]);
    expect(await follow("apply")).toEqual([0]);
    space.edit("[ ]", "[x]", `${change}/tasks.md`);
    expect(await follow("archive")).toEqual([0, 0]);
    openspec("archive", "add-export", "--yes");

    const [name] = readdirSync(space.path("openspec/changes/archive")).filter((each) =>
      each.endsWith("add-export"),
    );
    const archived = `openspec/changes/archive/${name}`;
    expect(existsSync(space.path(change))).toBe(false);
    expect(space.read(`${archived}/specs/export/spec.md`)).toBe(DELTA);
    expect(space.read("openspec/specs/export/spec.md")).toContain("SHALL export a report");
    expect(space.read("openspec/specs/export/spec.md")).not.toMatch(/^>|<!--/m);
    expect(space.read(`${archived}/review-decisions.md`)).toContain("The bucket's policy sets it.");
  },
);
