import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { DOC, standIns } from "../support/stand-in-agent.js";
import { workspace } from "../support/workspace.js";

test.each([
  ["claude", { model: "gpt-6.2-sol" }, [], undefined],
  ["gemini", { model: "o3" }, [], undefined],
  ["claude", { model: "opus", models: { security: "o4-mini" } }, [], "--model=opus"],
  ["claude", { model: "gpt-6.2-sol", models: { security: "haiku" } }, [], "--model=haiku"],
  ["codex", { model: "gpt-6.2-sol" }, [], "--model=gpt-6.2-sol"],
  ["claude", {}, ["--model", "gpt-oss"], "--model=gpt-oss"],
])("%s with the config %j and %j is given %s", async (agent, config, flags, given) => {
  const space = workspace({ "doc.md": DOC, "spec-review.config.json": config });
  const calls = standIns(space, { [agent]: {} });
  await space.run(["doc.md", "--agent", agent, "--reviewers", "security", ...flags]);
  expect(calls()[0].args.find((arg) => arg.startsWith("--model"))).toBe(given);
});

test("--backend openai keeps the config's model although an agent is set", async () => {
  const model = await fakeOpenAi();
  const space = workspace({ "doc.md": DOC, "spec-review.config.json": { model: "gpt-small" } });
  const url = model.flags[model.flags.indexOf("--base-url") + 1];
  await space.run(["doc.md", "--quick", "--backend", "openai"], {
    env: { SPEC_REVIEW_AGENT: "claude", OPENAI_BASE_URL: url },
  });
  expect(model.calls).toMatchObject([{ body: { model: "gpt-small" } }]);
});
