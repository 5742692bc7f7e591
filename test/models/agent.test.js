import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { DOC, REPLY, standIns } from "../support/stand-in-agent.js";
import { workspace } from "../support/workspace.js";

const lines = (...events) => events.map((event) => JSON.stringify(event)).join("\n");
const text = JSON.stringify(REPLY);
const ANSWERS = {
  claude: {
    stdout: lines({
      type: "result",
      result: "Done.",
      structured_output: REPLY,
      usage: {
        input_tokens: 7000,
        cache_creation_input_tokens: 1000,
        cache_read_input_tokens: 1000,
        output_tokens: 50,
      },
    }),
  },
  codex: {
    stdout: lines(
      { type: "error", message: "Reconnecting... 1/5" },
      { type: "item.completed", item: { type: "agent_message", text } },
      {
        type: "turn.completed",
        usage: { input_tokens: 9000, cached_input_tokens: 1000, output_tokens: 50 },
      },
    ),
  },
  gemini: {
    stdout: `Loaded.\n${JSON.stringify(
      {
        response: text,
        stats: {
          models: {
            small: { tokens: { prompt: 9000, cached: 1000, candidates: 30, thoughts: 20 } },
          },
        },
      },
      null,
      2,
    )}`,
  },
};

function setUp(programs = ANSWERS) {
  const space = workspace({ "doc.md": DOC });
  return { space, calls: standIns(space, programs) };
}

test.each([
  ["claude", ["--safe-mode", "--tools=", "--strict-mcp-config", "--no-session-persistence"]],
  ["codex", ["--sandbox=read-only", "--ephemeral", "--disable=hooks", "--disable=shell_tool"]],
  ["gemini", ["--extensions=none", "--approval-mode=default"]],
])("%s answers from an empty folder, which is then removed", async (agent, flags) => {
  const { space, calls } = setUp();
  const { report } = await space.json([
    "doc.md",
    "--agent",
    agent,
    "--model",
    "small",
    "--reviewers",
    "security",
  ]);
  expect(report).toMatchObject({
    backend: "command",
    model: `${agent} (small)`,
    exitCode: 1,
    usage: { calls: 1, inputTokens: 9000, cachedTokens: 1000, outputTokens: 50 },
  });
  expect(space.read()).toContain(REPLY.comments[0].comment);
  const [{ args, cwd, files, input }] = calls();
  expect(args).toEqual(expect.arrayContaining([...flags, "--model=small"]));
  expect(input).toContain("the shared bucket");
  expect(files).toEqual([]);
  expect(existsSync(cwd)).toBe(false);
});

test.each([
  [
    "claude",
    { stdout: lines({ type: "result", is_error: true, result: "Not logged in" }) },
    /Not logged in.*claude auth login/,
  ],
  [
    "claude",
    { stderr: "error: unknown option '--safe-mode'", code: 1 },
    /--safe-mode.*claude-code@latest/,
  ],
  [
    "codex",
    {
      stdout: lines({ type: "turn.failed", error: { message: "You've hit your usage limit." } }),
      code: 1,
    },
    /usage limit.*Wait/,
  ],
  [
    "codex",
    { stderr: "error: unexpected argument '--ephemeral' found\n\nUsage: codex exec", code: 2 },
    /--ephemeral.*codex@latest/,
  ],
  [
    "gemini",
    {
      stderr: JSON.stringify({ error: { message: "Please set an Auth method" } }, null, 2),
      code: 41,
    },
    /Auth method.*GEMINI_API_KEY/,
  ],
])("%s stops the run at a fault that every call would meet (%#)", async (agent, fault, message) => {
  const { space, calls } = setUp({ [agent]: fault });
  const { code, stderr } = await space.run(["doc.md", "--agent", agent, "--concurrency", "1"]);
  expect(stderr).toMatch(message);
  expect(code).toBe(3);
  expect(calls()).toHaveLength(1);
  expect(space.read()).toBe(DOC);
});

test("a passing fault fails only its own reviewer", async () => {
  const { space, calls } = setUp({ claude: { stderr: "Error: overloaded", code: 1 } });
  const { stderr } = await space.run(["doc.md", "--agent", "claude", "--concurrency", "1"]);
  expect(stderr).toContain("overloaded");
  expect(calls().length).toBeGreaterThan(1);
});

test("a missing agent is named with the way to install it", async () => {
  const { code, stderr } = await setUp({}).space.run(["doc.md", "--agent", "codex"]);
  expect(stderr).toMatch(/not found.*npm install -g @openai\/codex/);
  expect(code).toBe(3);
});

test("with nothing set up, the report names the agents on the PATH and starts none", async () => {
  const { space, calls } = setUp({ codex: {}, gemini: {} });
  expect((await space.run(["doc.md"])).stdout).toContain("--agent codex or --agent gemini");
  expect(calls()).toEqual([]);
});

test("the variable names an agent, and a flag outranks it", async () => {
  const { space } = setUp();
  const env = { SPEC_REVIEW_AGENT: "codex" };
  const modelWith = async (...flags) =>
    (await space.json(["doc.md", "--reviewers", "security", "--dry-run", ...flags], { env })).report
      .model;
  expect(await modelWith()).toBe("codex");
  expect(await modelWith("--agent", "gemini")).toBe("gemini");
  expect(await modelWith("--backend", "offline")).toBeNull();
});

test("an unknown agent, two choices at once, and an agent in the config are refused", async () => {
  const { space, calls } = setUp();
  const refusal = async (flags, env) => (await space.run(["doc.md", ...flags], { env })).stderr;
  expect(await refusal([], { SPEC_REVIEW_AGENT: "sh" })).toContain("Choose from claude");
  expect(await refusal(["--agent", "codex", "--command", "claude"])).toContain("not both");
  space.write("spec-review.config.json", { agent: "claude" });
  expect(await refusal([])).toContain('"agent" is not allowed');
  expect(calls()).toEqual([]);
});
