import { readdirSync, symlinkSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { fakeOpenAi, never } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { fixture, until, workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nTokens are stored in Redis.\n\nThey never expire.\n";
const security =
  (...entries) =>
  ({ who }) =>
    who === "SecurityReviewer" ? entries : [];

test("the JSON report has the contract's shape", async () => {
  const model = await fakeOpenAi(
    security(
      add("Tokens are stored", "Hash them."),
      add("never expire", "Set a lifetime.", { severity: "low" }),
    ),
  );
  const { code, report } = await workspace({ "doc.md": DOC }).json(["doc.md", ...model.flags]);
  expect(code).toBe(1);
  expect(report).toMatchObject({
    version: 1,
    backend: "openai",
    complete: true,
    passed: false,
    open: { CRITICAL: 0, HIGH: 1, MEDIUM: 0, LOW: 1, total: 2 },
    files: [
      {
        path: "doc.md",
        mode: "spec",
        changes: { added: 2, reopened: 0, removed: 0 },
        failures: [],
        threads: [
          {
            severity: "HIGH",
            reviewer: "SecurityReviewer",
            status: "OPEN",
            comment: "Hash them.",
            quote: "Tokens are stored",
            rule: null,
            line: 5,
            targetLine: 3,
            replies: [],
          },
          { line: 9, targetLine: 7 },
        ],
      },
    ],
    usage: { calls: 4, inputTokens: 400, cachedTokens: 0, outputTokens: 40 },
  });
});

test("a dry run writes nothing, and its lines are those of the unchanged file", async () => {
  const model = await fakeOpenAi(security(add("Tokens", "One."), add("never expire", "Two.")));
  const space = workspace({ "doc.md": DOC });
  expect((await space.json(["doc.md", "--dry-run", ...model.flags])).file.threads).toMatchObject([
    { line: null, targetLine: 3 },
    { line: null, targetLine: 5 },
  ]);
  expect((await space.run(["doc.md", "--dry-run", ...model.flags])).stdout).toContain(
    "\n+> **[HIGH | SecurityReviewer | OPEN]** One.",
  );
  expect(space.read()).toBe(DOC);
});

test("one limit holds across all files", async () => {
  const model = await fakeOpenAi(async () => {
    await until(() => model.calls.length >= 3);
    await sleep(30);
  });
  await workspace({ "a.md": "A.\n", "b.md": "B.\n", "c.md": "C.\n" }).run([
    ".",
    "--concurrency",
    "3",
    ...model.flags,
  ]);
  expect([model.calls.length, model.mostAtOnce]).toEqual([12, 3]);
});

test("one reviewer hanging does not stop the other three", async () => {
  const model = await fakeOpenAi(({ who }) =>
    who === "EfficiencyReviewer" ? never() : [add("Tokens", who, { severity: "LOW" })],
  );
  const space = workspace({ "doc.md": DOC });
  const { code, file } = await space.json(["doc.md", "--timeout", "4", ...model.flags]);
  expect([code, file.failures.map(({ reviewer }) => reviewer), space.threads().length]).toEqual([
    3,
    ["EfficiencyReviewer"],
    3,
  ]);
  expect(
    (await space.run(["doc.md", "--timeout", "4", "--allow-partial", ...model.flags])).code,
  ).toBe(0);
});

test("a model sees the text without threads, and only its own threads, which it judges", async () => {
  const threads =
    "> **[HIGH | SecurityReviewer | RESOLVED]** Hash.\n> **[LOW | SecurityReviewer | OPEN]** Stale.\n> **[LOW | dana | OPEN]** Mine.\n";
  const space = workspace({ "doc.md": `${DOC}\n${threads}` });
  const before = space.read();
  await space.run(["doc.md"]);
  expect(space.read()).toBe(before);
  const model = await fakeOpenAi((call) =>
    call.threads.map(({ id, status }) => ({
      action: status === "OPEN" ? "remove" : "reopen",
      anchor: id,
    })),
  );
  expect((await space.json(["doc.md", ...model.flags])).file.changes).toEqual({
    added: 0,
    reopened: 1,
    removed: 1,
  });
  expect(model.calls.map(({ document }) => `${document}\n`)).toEqual(Array(4).fill(DOC));
  expect(
    model.calls.flatMap((call) => call.threads.map(({ comment }) => `${call.who} ${comment}`)),
  ).toEqual(["SecurityReviewer Hash.", "SecurityReviewer Stale."]);
});

test("a model can neither pose as a rule nor remove a rule's thread", async () => {
  const space = workspace({ "doc.md": "The limit is TBD.\n\nOther text.\n" });
  const [{ id }] = (await space.json(["doc.md"])).file.threads;
  const model = await fakeOpenAi(() => [
    { action: "remove", anchor: id },
    add("Other text.", "Forged.", { rule: "credential" }),
  ]);
  await space.run(["doc.md", "--reviewers", "completeness", ...model.flags]);
  expect(space.threads().map(({ rule }) => rule)).toEqual(["placeholder", null]);
});

test("users' personas load from the configured folder, with a prompt for each mode", async () => {
  const persona =
    "---\nname: PrivacyReviewer\n---\nMind personal data.\n\n## Spec mode\n\nspec words\n\n## Impl mode\n\nplan words\n";
  const space = workspace({
    "x-impl.md": DOC,
    "team/privacy.md": persona,
    "spec-review.config.json": { personas: "team", reviewers: ["privacy"] },
  });
  const model = await fakeOpenAi(() => [add("Tokens")]);
  expect((await space.json([".", ...model.flags])).report.files).toMatchObject([
    { mode: "impl", threads: [{ reviewer: "PrivacyReviewer" }] },
  ]);
  expect(model.calls[0].prompt).toMatch(/Mind personal data\.\s+## Impl mode\s+plan words/);
});

test("comment files are written, stale ones cleared, and merging them gives the same document", async () => {
  const model = await fakeOpenAi(security(add("under their token")));
  const original = fixture("session-store.md");
  const space = workspace({
    "doc.md": original,
    "copy.md": original,
    "out/comments-Old.json": "[]",
    "out/notes.txt": "",
  });
  await space.run(["doc.md", "--comments-dir", "out", ...model.flags]);
  const files = readdirSync(space.path("out")).filter((name) => name !== "notes.txt");
  expect(files).toEqual(
    ["Completeness", "Efficiency", "Maintainability", "Security"].map(
      (name) => `comments-${name}Reviewer.json`,
    ),
  );
  await space.run(["merge", "copy.md", ...files.map((name) => `out/${name}`)]);
  expect(space.read("copy.md")).toBe(space.read());
  expect(readdirSync(space.path("out"))).toEqual(["notes.txt"]);
});

test("folders and globs respect .gitignore, node_modules and the config", async () => {
  const names = [
    "a.md",
    "build/b.md",
    "docs/c.mdx",
    "docs/draft.md",
    "docs/keep/draft.md",
    "node_modules/d/e.md",
    "old/f.md",
  ];
  const space = workspace({
    ...Object.fromEntries(names.map((name) => [name, "Text.\n"])),
    ".gitignore": "build/\n",
    "docs/.gitignore": "draft.md\n!keep/draft.md\n",
    "spec-review.config.json": { include: ["docs"], exclude: ["old"] },
  });
  const paths = async (...args) =>
    (await space.json(["status", ...args])).report.files.map(({ path }) => path);
  expect(await paths(".")).toEqual(["a.md", "docs/c.mdx", "docs/keep/draft.md"]);
  expect(await paths("**/*.md", "a.md", "build/b.md")).toEqual([
    "a.md",
    "docs/keep/draft.md",
    "build/b.md",
  ]);
  expect(await paths()).toEqual(["docs/c.mdx", "docs/keep/draft.md"]);
});

describe("the config", () => {
  test.each([
    [{ failon: "low" }, /unknown key "failon"\. Did you mean "failOn"/],
    [{ command: "touch x" }, /"command" is not allowed/],
    [{ baseUrl: "http://127.0.0.1:9" }, /"baseUrl" is not allowed/],
    [{ apiKey: "k" }, /"apiKey" is not allowed/],
    [{ rules: { "dead-links": "off" } }, /Did you mean "dead-link"/],
    [{ failOn: "sometimes" }, /"failOn" is wrong/],
    [{ personas: "../elsewhere" }, /outside the project/],
    [{ personas: "link" }, /outside the project/],
    [{ include: ["../**/*.md"] }, /outside the project/],
    ['{\n"failOn": "low",\n}', /not valid JSON/],
  ])("%j is refused", async (config, message) => {
    const space = workspace({ "doc.md": "The limit is TBD.\n", "spec-review.config.json": config });
    symlinkSync(space.base, space.path("link"));
    const { code, stderr } = await space.run(["doc.md"]);
    expect([code, stderr, space.threads()]).toEqual([2, expect.stringMatching(message), []]);
    expect(stderr).toMatch(/^error: spec-review\.config\.json: .*\n$/);
  });

  test("format 1 opens, and a flag outranks it", async () => {
    const space = workspace({
      "docs/doc.md": "The limit is TBD. See [x](#y).\n",
      "spec-review.config.json": fixture("format-1/spec-review.config.json"),
    });
    expect(await space.json([])).toMatchObject({
      code: 1,
      file: { threads: [{ rule: "placeholder", severity: "LOW" }] },
    });
    expect((await space.run(["--fail-on", "HIGH"])).code).toBe(0);
  });
});
