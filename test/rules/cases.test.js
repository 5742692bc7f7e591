import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { RULES } from "../../src/rules/index.js";
import { fixture, workspace } from "../support/workspace.js";

const optedIn = RULES.filter(({ isOptIn }) => isOptIn).map(({ id }) => [id, "medium"]);
const found = (folder, path) => ({ [path]: fixture(`rules/found/${folder}/${path}`) });

async function comments(files) {
  const { file } = await workspace(files).json([Object.keys(files)[0]]);
  return file.threads.map(({ comment }) => comment);
}

test.each(readdirSync("fixtures/rules/quiet"))("no rule fires on %s", async (name) => {
  const files = {
    [name]: fixture(`rules/quiet/${name}`),
    "spec-review.config.json": { rules: Object.fromEntries(optedIn) },
  };
  expect(await comments(files)).toEqual([]);
});

test.each([
  ["empty-scenario", ["spec.md"], ["has no steps"]],
  ["speckit-marker-bare", ["specs/001-a/plan.md"], ["NEEDS CLARIFICATION"]],
  [
    "speckit-template-cells",
    ["specs/001-a/plan.md"],
    ["[FEATURE]", "[###-feature-name]", "[TO_BE_PROVIDED]", "[e.g., 4th"],
  ],
  [
    "link-from-repo-root",
    ["docs/plans/doc.md", "docs/brief.md"],
    ["right from the repository root"],
  ],
])("%s is reported", async (folder, paths, says) => {
  const files = Object.assign({}, ...paths.map((path) => found(folder, path)));
  const [comment, ...others] = await comments(files);
  expect([says.filter((text) => !comment.includes(text)), others]).toEqual([[], []]);
});

test("a layout's marker is spared where the document only speaks of it", async () => {
  const text =
    "# Plan\n\nAll NEEDS CLARIFICATION are settled.\n\n**Output**: no NEEDS CLARIFICATION left.\n";
  expect(await comments({ "specs/001-a/plan.md": text })).toEqual([]);
});

test("an opt-in rule runs only when the config grades it", async () => {
  const files = { "doc.md": "The search API must be fast.\n" };
  expect(await comments(files)).toEqual([]);
  expect((await workspace().run(["rules"])).stdout).toMatch(/^vague-target +off/m);
  const config = { "spec-review.config.json": { rules: { "vague-target": "low" } } };
  expect(await comments({ ...files, ...config })).toHaveLength(1);
});

test("an opt-in rule's thread leaves once the config no longer names the rule", async () => {
  const space = workspace({
    "doc.md": "The search API must be fast.\n",
    "spec-review.config.json": { rules: { "vague-target": "low" } },
  });
  await space.run(["doc.md"]);
  space.edit(/"vague-target": ?"low"/, "", "spec-review.config.json");
  expect((await space.json(["doc.md"])).file.changes).toMatchObject({ removed: 1 });
});
