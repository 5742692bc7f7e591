import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { pullRequest } from "../support/runner.js";
import { workspace } from "../support/workspace.js";

function repository(include) {
  const space = workspace({
    "specs/a.md": "# A\n\nText.\n",
    "spec-review.config.json": { include },
  });
  space.git("init");
  space.git("add", ".");
  space.git("commit", "-m", "base");
  return space;
}
const since = (space, ...args) => space.run([...args, "--since", "HEAD", "--backend", "offline"]);

test("with --since, a pattern that has never matched is bad input", async () => {
  const space = repository(["sepcs/**"]);
  expect(await since(space)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"include" matches no Markdown file'),
  });
  expect(await since(space, "specs/*.md", "sepcs/*.md")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("sepcs/*.md: no Markdown file"),
  });
});

test("with --since, a pattern whose documents are unchanged or deleted passes", async () => {
  const space = repository(["specs/**"]);
  expect((await since(space)).code).toBe(0);
  rmSync(space.path("specs"), { recursive: true });
  space.git("add", "-A");
  expect((await since(space)).code).toBe(0);
  expect((await since(space, "specs/*.md")).code).toBe(0);
});

test("in the Action, a mistyped include is bad input", async () => {
  const { push, run } = await pullRequest({ "spec-review.config.json": { include: ["sepcs/**"] } });
  push({ "specs/a.md": "# A\n\nText.\n" });
  expect((await run({ backend: "offline" })).code).toBe(2);
});
