import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { review } from "../../src/index.js";
import { loadRule, RULES } from "../../src/rules/index.js";
import { dataFolder } from "../support/data.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { fixture, workspace } from "../support/workspace.js";

/** Reviews an example through the CLI's own pipeline, with the files and config that it names. */
async function threadsFor(rule, example) {
  const {
    markdown,
    path = "doc.md",
    files = {},
  } = typeof example === "string" ? { markdown: example } : example;
  const config = rule.isOptIn && { "spec-review.config.json": { rules: { [rule.id]: "medium" } } };
  const space = workspace({ [path]: `${markdown}\n`, ...config, ...files });

  const [first] = (await review(path, { cwd: space.dir, env: space.env })).files;
  const written = space.read(path);
  await review(path, { cwd: space.dir, env: space.env, cache: false });
  expect(space.read(path)).toBe(written);
  return first.threads.filter((thread) => thread.rule === rule.id);
}

describe.each(await Promise.all(RULES.map(loadRule)))("$id", (rule) => {
  test.each(rule.valid.map((example) => [example]))("spares %j", async (example) => {
    expect(await threadsFor(rule, example)).toEqual([]);
  });

  test.each(rule.exceptions ?? [])("needs its exception: $name", async (exception) => {
    expect(await threadsFor(rule, exception.example)).toEqual([]);
    const applies = vi.spyOn(exception, "applies").mockReturnValue(false);
    onTestFinished(() => applies.mockRestore());
    expect(await threadsFor(rule, exception.example)).not.toEqual([]);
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

test.each([
  [
    "<!-- spec-review-disable-next-line placeholder -->\n\n| A |\n| - |\n| TBD |\n\nSee [b](#b).\n",
    ["dead-link"],
  ],
  ["Size is TBD. <!-- spec-review-disable-line -- on purpose -->\nSee [b](#b).\n", ["dead-link"]],
  [
    "<!-- spec-review-disable dead-link, placeholder -->\n\nSee [b](#b).\n\n<!-- spec-review-enable -->\n\nSize is TBD.\n",
    ["placeholder"],
  ],
  ["Size is TBD.\n\n<!-- spec-review-disable-file -->\n", []],
  ["Size is TBD.\n\n`<!-- spec-review-disable-file -->`\n", ["placeholder"]],
])("a comment silences rules in place: %j", async (markdown, rules) => {
  expect(
    (await workspace({ "doc.md": markdown }).json(["doc.md"])).file.threads.map(({ rule }) => rule),
  ).toEqual(rules);
});

test("the config re-grades and switches off rules, their threads follow, and `rules` shows it", async () => {
  const space = workspace({ "doc.md": "Size is TBD. See [b](#b).\n" });
  await space.run(["doc.md"]);
  space.write("spec-review.config.json", { rules: { placeholder: "high", "dead-link": "off" } });
  expect(await space.json(["doc.md"])).toMatchObject({
    code: 1,
    file: { threads: [{ rule: "placeholder", severity: "HIGH" }] },
  });
  expect((await space.run(["rules"])).stdout).toMatch(/^placeholder +HIGH[\s\S]*^dead-link +off/m);
});

test("a credential is masked in the thread, the reports, the comment files and the cache", async () => {
  const secret = ["Q7RW2ZP4", "LM9XT3VB"].join("");
  const model = await fakeOpenAi(() => [add(`AKIA${secret}`, `Rotate ${secret} at once.`)]);
  const space = workspace({ "doc.md": `Sign with AKIA${secret}.\n` });
  const outputs = [];
  for (const flags of [
    ["--dry-run"],
    ["--format", "json", "--comments-dir", "out"],
    ["--format", "markdown"],
    ["--format", "sarif"],
  ]) {
    outputs.push((await space.run(["doc.md", ...model.flags, ...flags])).stdout);
  }
  const files = readdirSync(space.base, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const everything = [
    ...outputs,
    ...files.map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8")),
  ].join("");
  expect(everything).toContain("AKIA…");
  expect(everything.split(secret)).toHaveLength(2);
});

test("models are told what the rules found, and a repeat of it adds nothing", async () => {
  const model = await fakeOpenAi(() => [
    add("Size is TBD", "The TBD was never filled in.", { severity: "LOW" }),
  ]);
  const { file } = await workspace({ "doc.md": "Size is TBD.\n" }).json(["doc.md", ...model.flags]);
  expect(model.calls[0].prompt).toMatch(/# Already reported[\s\S]*"Size is TBD\."/);
  expect(file.threads).toMatchObject([{ rule: "placeholder" }]);
});

test("under --since, deleting a file counts against the changed documents that link to it", async () => {
  const space = workspace({
    "doc.md": "# A\n\nSee [b](b.md), [c](c.md) and [d](doc.md).\n\n# B\n\nOld.\n",
    "b.md": "B.\n",
  });
  space.git("init");
  space.git("add", ".");
  space.git("commit", "-m", "Base");
  space.git("rm", "b.md");
  space.edit("Old.", "New.");
  expect((await space.json(["--since", "HEAD"])).file.threads).toMatchObject([
    { rule: "missing-file", quote: "[b](b.md)" },
  ]);
});

test.skipIf(!dataFolder)("on accepted specs the rules are quiet", async () => {
  const { report } = await workspace().json([join(dataFolder, "corpus"), "--dry-run"]);
  const counts = report.files.map(({ threads }) => threads.length).sort((a, b) => a - b);
  const blocked = report.files.filter(({ threads }) =>
    threads.some(({ severity }) => severity === "HIGH" || severity === "CRITICAL"),
  );
  expect(counts[counts.length >> 1]).toBeLessThanOrEqual(2);
  expect(blocked.length).toBeLessThanOrEqual(counts.length / 10);
});
