// A cached result must not outlive anything that shaped it.
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { launch, PROJECT, workspace } from "../support/workspace.js";

const DOC = "# Storage\n\nTokens are stored in Redis, within the [limits](limits.md).\n";

test.each([
  ["the model", { flags: ["--model", "other"] }],
  ["the persona's prompt", { file: "reviewers/Privacy.md" }],
  ["a --context file", { file: "notes.md" }],
  ["the ticket", { file: "ticket.md" }],
  ["a linked file", { file: "limits.md" }],
])("a reviewer is asked again when %s changes", async (_name, { flags = [], file }) => {
  const model = await fakeOpenAi();
  const space = workspace({
    "doc.md": DOC,
    "spec-review.config.json": { personas: "reviewers", reviewers: ["Privacy"] },
    "reviewers/Privacy.md": "You follow personal data.\n",
    "notes.md": "Redis is shared.\n",
    "ticket.md": "Keep people signed in.\n",
    "limits.md": "A token lasts an hour.\n",
  });
  const args = ["doc.md", "--context", "notes.md", "--ticket", "ticket.md", ...model.flags];
  await space.json(args);
  await space.json(args);
  expect(model.calls.length).toBe(1);

  if (file) space.write(file, `${space.read(file)}\nBackups are public.\n`);
  model.answer = () => [add("Tokens are stored", "Hash them.")];
  await space.json([...args, ...flags]);
  expect([model.calls.length, space.threads()]).toMatchObject([2, [{ comment: "Hash them." }]]);
});

test("the rules run again once the config calls a document MDX", async () => {
  // MDX has no indented code, so there the line is prose.
  const space = workspace({ "doc.md": "# Storage\n\n    The retention period is TBD.\n" });
  const rulesBroken = async () =>
    (await space.json(["doc.md"])).file.threads.map(({ rule }) => rule);
  expect(await rulesBroken()).toEqual([]);
  space.write("spec-review.config.json", JSON.stringify({ mdx: ["*.md"] }));
  expect(await rulesBroken()).toEqual(["placeholder"]);
});

test("the rules run again when requiredSections changes", async () => {
  const space = workspace({ "doc.md": DOC, "limits.md": "An hour.\n" });
  const rulesBroken = async (requiredSections) => {
    space.write("spec-review.config.json", { requiredSections });
    return (await space.json(["doc.md"])).file.threads.map(({ rule }) => rule);
  };
  expect(await rulesBroken(["Storage"])).toEqual([]);
  expect(await rulesBroken(["Rollout"])).toEqual(["required-section"]);
  expect(await rulesBroken(["Storage"])).toEqual([]);
});

/** Installs the built library afresh in `folder`, with `change` made to each of its modules. */
function install(folder, change = (code) => code) {
  rmSync(folder, { recursive: true, force: true });
  for (const name of ["agents", "dist/lib", "package.json"])
    cpSync(join(PROJECT, name), join(folder, name), { recursive: true });
  symlinkSync(join(PROJECT, "node_modules"), join(folder, "node_modules"), "junction");
  const lib = join(folder, "dist/lib");
  for (const name of readdirSync(lib, { recursive: true }).filter((each) => each.endsWith(".js")))
    writeFileSync(join(lib, name), change(readFileSync(join(lib, name), "utf8")));
}

test("the rules run again under another build of the same version", async () => {
  const space = workspace({ "doc.md": "# Storage\n\nThe size is TBD.\n" });
  const folder = join(space.base, "installed");
  const script = `import { review } from "../installed/dist/lib/index.js"; await review("doc.md");`;
  space.write("review.mjs", script);
  const comments = async () => {
    const run = launch(process.execPath, ["review.mjs"], { cwd: space.dir, env: space.env });
    expect(await run.done).toMatchObject({ code: 0, stderr: "" });
    return space.threads().map(({ comment }) => comment);
  };
  install(folder);
  const [comment] = await comments();
  const [phrase] = /(?:[a-z]+ ){3}[a-z]+/.exec(comment);
  install(folder, (code) => code.replaceAll(phrase, "in newer words"));
  expect(await comments()).toEqual([comment.replace(phrase, "in newer words")]);
});
