import { describe, expect, test } from "vitest";
import { RULES } from "../../src/reviewers/rules/index.js";
import { fixture, workspace } from "../support/workspace.js";

/** Reviews an example through the CLI's own pipeline, with the files and config that it names. */
async function threadsFor(rule, example) {
  const { markdown, files = {} } = typeof example === "string" ? { markdown: example } : example;
  const space = workspace({ "doc.md": `${markdown}\n`, ...files });
  const { review } = await import("../../src/index.js");
  const [first] = (await review("doc.md", { cwd: space.dir, env: space.env })).files;
  const written = space.read();
  await review("doc.md", { cwd: space.dir, env: space.env, cache: false });
  expect(space.read()).toBe(written);
  return first.threads.filter((thread) => thread.rule === rule.id);
}

describe.each(RULES)("$id", (rule) => {
  test.each(rule.valid.map((example) => [example]))("spares %j", async (example) => {
    expect(await threadsFor(rule, example)).toEqual([]);
  });

  test.each(rule.invalid)("reports $markdown", async (example) => {
    expect(await threadsFor(rule, example)).toMatchObject([
      { reviewer: rule.reviewer, comment: expect.stringContaining(example.says), outdated: false },
    ]);
  });
});

test("no rule fires on a short, sound document", async () => {
  const space = workspace({
    "a.md": "# Export\n\nUsers can download their invoices as CSV.\n",
    "empty.md": "",
  });
  expect((await space.json(["."])).report).toMatchObject({ passed: true, open: { total: 0 } });
});

test("a rule's thread reopens while its cause remains, and leaves with it", async () => {
  const space = workspace({ "doc.md": fixture("session-store.md") });
  await space.run(["doc.md"]);
  const reviewed = space.read();
  space.edit(/OPEN(?=.*rule=placeholder)/, "RESOLVED");
  expect((await space.json(["doc.md"])).file.changes).toEqual({
    added: 0,
    reopened: 1,
    removed: 0,
  });
  expect(space.read()).toBe(reviewed);
  space.edit("| TBD        |", "| 12 hours   |");
  expect((await space.json(["doc.md"])).file.changes).toEqual({
    added: 0,
    reopened: 0,
    removed: 1,
  });
});

test("a defect that repeats gets one thread, which moves on with its replies", async () => {
  const space = workspace({ "doc.md": "# One\n\nSee [a](#gone).\n\n# Two\n\nSee [b](#gone).\n" });
  const [{ id, comment }] = (await space.json(["doc.md"])).file.threads;
  expect(comment).toContain('1 other place, under "Two"');
  await space.run(["reply", "doc.md", id, "Looking."]);
  space.edit("See [a](#gone).", "See above.");
  await space.run(["doc.md"]);
  expect(space.threads()).toMatchObject([
    { id, quote: "[b](#gone)", line: 9, replies: [{ text: "Looking." }] },
  ]);
});

test("a flood of different defects is folded into a few threads", async () => {
  const space = workspace({
    "doc.md": Array.from({ length: 30 }, (_, index) => `- [x](#gone-${index})\n`).join(""),
  });
  const { threads } = (await space.json(["doc.md"])).file;
  expect([threads.length, threads.at(-1).comment]).toEqual([
    9,
    expect.stringContaining("and 16 more"),
  ]);
});
