import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const OLD = `# Old\n\nThe owner is TBD. See [limits](#limits).\n\n${"Words that stay.\n".repeat(20)}\n# Limits\n\nTen a day.\n`;

function repository(files) {
  const space = workspace(files);
  space.git("init", "-b", "main");
  space.git("add", ".");
  space.git("commit", "-m", "Base");
  space.git("checkout", "-b", "feature");
  return space;
}

test("only changed documents are reviewed, and only what the change did counts", async () => {
  const space = repository({
    "docs/a b.md": OLD,
    "docs/same.md": "Size is TBD.\n",
    "docs/gone.md": "Bye.\n",
  });
  expect(await space.json(["--since", "main"])).toMatchObject({ code: 0, report: { files: [] } });
  space.git("mv", "docs/a b.md", "docs/设计.md");
  space.edit("# Limits", "# Quotas", "docs/设计.md");
  rmSync(space.path("docs/gone.md"));
  space.git("commit", "-am", "Change");
  space.write("docs/new.md", "Cost is TBD.\n");
  const model = await fakeOpenAi(({ document }) =>
    document.includes("Quotas")
      ? [add("Words that stay", "Old text."), add("Ten a day", "Per user?")]
      : [],
  );
  const { report } = await space.json(
    [
      ".",
      "gone.md",
      "--since",
      "main",
      "--reviewers",
      "completeness,maintainability",
      ...model.flags,
    ],
    { cwd: space.path("docs") },
  );
  expect(report.errors).toEqual([]);
  expect(report.files.map(({ path, threads }) => [path, threads.map(({ rule }) => rule)])).toEqual([
    ["new.md", ["placeholder"]],
    ["设计.md", ["dead-link", null]],
  ]);
});

test("threads already in a changed file count, and a rename alone costs no call", async () => {
  const space = repository({ "a.md": `${OLD}\n> **[HIGH | SecurityReviewer | OPEN]** Old.\n` });
  await space.run(["a.md"]);
  space.git("commit", "-am", "Review");
  space.git("mv", "a.md", "b.md");
  const model = await fakeOpenAi();
  expect(await space.json(["--since", "HEAD", ...model.flags])).toMatchObject({
    code: 1,
    report: { open: { total: 2 }, usage: { calls: 0 } },
  });
});

test("a shallow clone, an unknown ref and a folder with no git get their remedies", async () => {
  const space = repository({ "a.md": OLD });
  space.git("commit", "--allow-empty", "-m", "More");
  space.git("clone", "--depth=1", "--no-single-branch", `file://${space.dir}`, "../shallow");
  expect(
    await space.run(["--since", "origin/main"], { cwd: join(space.base, "shallow") }),
  ).toMatchObject({ code: 2, stderr: expect.stringContaining("--unshallow") });
  expect((await space.run(["--since", "--output=x"])).stderr).toContain("no such commit");
  expect((await workspace().run(["--since", "main"])).stderr).toContain("git repository");
});

test("shards cover every document once", async () => {
  const names = [..."abcde"].map((name) => `${name}.md`);
  const space = workspace(Object.fromEntries(names.map((name) => [name, "Text.\n"])));
  const shard = async (index) =>
    (await space.json([".", "--shard", `${index}/2`])).report.files.map(({ path }) => path);
  expect([await shard(1), await shard(2)]).toEqual([
    ["a.md", "c.md", "e.md"],
    ["b.md", "d.md"],
  ]);
  expect((await space.run([".", "--shard", "3/2"])).code).toBe(2);
});
