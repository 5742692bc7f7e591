// Which code a document is checked against, and which documents are checked.
import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, PLAN, SPEC, TASKS } from "../support/feature.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const FILES = {
  "docs/plan.md": "# Plan\n\nMake `saveReport` return at once, in `src/store.ts`.\n",
  "src/store.ts": "export function saveReport() {} // as on main\n",
  ".gitignore": ".worktrees\n*.local.ts\n",
};
const citing = (anchor, path, quote) => [
  add(anchor, "It is not so.", { evidence: [{ path, quote }] }),
];
const looking = (...lookups) => JSON.stringify({ lookups });

function commit(space, folder = ".") {
  space.git("init", folder);
  space.git("-C", folder, "add", ".");
  space.git("-C", folder, "commit", "-m", "Base");
}

async function setUp(turns, files) {
  const model = await fakeOpenAi(({ turn }) => turns[turn] ?? []);
  const space = workspace({ ...FILES, ...files });
  commit(space);
  const review = (args, options) =>
    space.json([...args, "--code", "--reviewers", "codebase", ...model.flags], options);
  return { space, review, sent: () => model.calls.map(({ prompt }) => prompt).join("\n") };
}

test.each([
  [".worktrees/next", "docs/plan.md"],
  [".worktrees/next", "docs"],
  ["../next", "docs/plan.md"],
])("a plan in the worktree %s, named as %s, is checked against that code", async (folder, name) => {
  const { space, review, sent } = await setUp([
    citing("at once", "src/store.ts", "as on the branch"),
  ]);
  space.git("worktree", "add", folder);
  space.edit("on main", "on the branch", `${folder}/src/store.ts`);
  // As in a git hook of the main checkout.
  const { code, file } = await review([`${folder}/${name}`], {
    env: { GIT_DIR: space.path(".git") },
  });
  expect([code, sent().includes("as on main"), file.warnings]).toEqual([1, false, []]);
  expect(file.context).toEqual([{ path: `${folder}/src/store.ts`, kind: "code", sent: "whole" }]);
});

test("an unrelated repository that holds the plan is not sent, and the report says which was", async () => {
  const { space, review, sent } = await setUp([], {
    "../home/plan.md": FILES["docs/plan.md"],
    "../home/src/store.ts": "saveReport(); // private-words\n",
  });
  commit(space, "../home");
  const { stderr } = await review(["../home/plan.md"]);
  expect([sent().includes("as on main"), sent().includes("private-words")]).toEqual([true, false]);
  expect(stderr).toContain("another repository");
});

test("a submodule is read if it is checked out, less what it ignores", async () => {
  const { space, review, sent } = await setUp(
    [
      looking(
        { list: "lib" },
        { search: "attempts" },
        { read: "lib/own.txt" },
        { list: "gone/src" },
      ),
      citing("at once", "lib/retry.ts", "attempts = 3"),
    ],
    {
      "../lib/retry.ts": "export const attempts = 3;\n",
      "../lib/main.ts": "await saveReport();\n",
      "../lib/.gitignore": "own.txt\n",
    },
  );
  commit(space, "../lib");
  for (const name of ["lib", "gone"])
    space.git("-c", "protocol.file.allow=always", "submodule", "add", `${space.base}/lib`, name);
  space.git("submodule", "deinit", "--force", "gone");
  space.write("lib/own.txt", "attempts private-words\n");
  const { code, file } = await review(["docs/plan.md"], {
    env: { GIT_INDEX_FILE: space.path(".git/index") },
  });
  expect([code, file.context.map(({ path }) => path)]).toEqual([
    1,
    ["src/store.ts", "lib/main.ts", "lib/retry.ts"],
  ]);
  expect(sent()).toContain("lib/retry.ts:1: export const attempts");
  expect(sent()).toContain("a submodule that is not checked out");
  expect(sent()).not.toMatch(/private-words|no such folder|lib\/docs/);
});

test("a link is followed to a file that may be read, and not to an ignored one", async () => {
  const { space, review, sent } = await setUp([looking({ read: "a.ts" }, { read: "b.ts" })], {
    "src/other.ts": "public-words\n",
    "src/keys.local.ts": "private-words\n",
  });
  symlinkSync("src/other.ts", space.path("a.ts"));
  symlinkSync("src/keys.local.ts", space.path("b.ts"));
  await review(["docs/plan.md"]);
  expect(sent().match(/\w+-words/g)).toEqual(["public-words"]);
});

const commentOn = (path) => (space) => space.run(["comment", path, "Why?", "--line", "1"]);
const exclude = (space) =>
  space.write("spec-review.config.json", { exclude: [SPEC, MODEL, TASKS] });

test.each([
  [MODEL, "has an unrelated comment in its tasks", commentOn(TASKS)],
  [PLAN, "has an unrelated comment in its spec", commentOn(SPEC)],
  [PLAN, "is unchanged", () => {}],
  [PLAN, "is excluded", exclude],
])(
  "a changed %s is checked against the code when the rest of its feature %s",
  async (path, _how, act) => {
    const turns = [citing("`saveReport` is async", "src/store.ts", "export function saveReport")];
    const { space, review } = await setUp(turns, featureFiles());
    await act(space);
    space.write(path, `${space.read(path)}\n\`saveReport\` is async.\n`);
    await review([FEATURE, "--since", "HEAD"]);
    expect(space.threads(path)).toMatchObject([
      { reviewer: "CodebaseReviewer", evidence: [{ path: "src/store.ts" }] },
    ]);
  },
);
