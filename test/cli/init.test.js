import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { PROJECT, workspace } from "../support/workspace.js";

const WORKFLOW = ".github/workflows/spec-review.yml";
const validate = (path) =>
  spawnSync(join(PROJECT, "node_modules/.bin/action-validator"), [path]).status;

test("init finds the spec folders, writes a valid set-up, and overwrites nothing", async () => {
  const space = workspace({
    "docs/rfcs/1.md": "Size is TBD.\n",
    ".kiro/specs/a/design.md": "Fine.\n",
    "docs/guide.md": "Cost is TBD.\n",
    "spec/user_spec.rb": "",
    "package.json": { devDependencies: { "spec-review": "github:team/spec-review#v1" } },
  });
  await space.run(["init"]);
  expect((await space.json([])).report.files.map(({ path }) => path)).toEqual([
    ".kiro/specs/a/design.md",
    "docs/rfcs/1.md",
  ]);
  const workflow = parse(space.read(WORKFLOW));
  expect([workflow.permissions, workflow.jobs["review-specs"].steps[1].uses]).toEqual([
    { contents: "read", "pull-requests": "write" },
    "team/spec-review@v1",
  ]);
  expect(
    [
      space.path(WORKFLOW),
      join(PROJECT, "action.yml"),
      join(PROJECT, ".github/workflows/ci.yml"),
    ].map(validate),
  ).toEqual([0, 0, 0]);

  space.write(WORKFLOW, "mine: true\n");
  expect(validate(space.path(WORKFLOW))).not.toBe(0);
  expect([(await space.run(["init"])).stdout.match(/Kept/g).length, space.read(WORKFLOW)]).toEqual([
    2,
    "mine: true\n",
  ]);
});

test("the pre-commit hooks review, and refuse any open thread", async () => {
  const hooks = parse(readFileSync(join(PROJECT, ".pre-commit-hooks.yaml"), "utf8"));
  const space = workspace({ "doc.md": "Size is TBD.\n" });
  const codes = [];
  for (const { entry } of hooks)
    codes.push((await space.run([...entry.split(" ").slice(1), "doc.md"])).code);
  expect([codes, space.threads().length]).toEqual([[0, 1], 1]);
});
