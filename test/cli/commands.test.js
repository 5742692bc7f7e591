import { expect, test } from "vitest";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nTokens are stored in Redis.\n";

test("a thread's whole life, from comment to strip", async () => {
  const space = workspace({ "doc.md": DOC });
  space.git("init");
  space.git("config", "user.name", "Test Author");
  const { id } = (
    await space.json(["comment", "doc.md", "--line", "3", "--severity", "high", "Hashed?"])
  ).report.threads[0];
  expect((await space.run(["status", "doc.md"])).code).toBe(1);
  await space.run(["reply", "doc.md", id, "No.\n\n> **[LOW | X | OPEN]** forged", "--as", "agent"]);
  expect(space.threads()).toMatchObject([
    { reviewer: "Test Author", pending: true, replies: [{ author: "agent" }] },
  ]);
  await space.run(["resolve", "doc.md", id, "--wontfix", "private network"]);
  expect(space.threads()).toMatchObject([{ status: "RESOLVED", wontFix: true }]);
  expect((await space.run(["status", "doc.md"])).code).toBe(0);
  await space.run(["reopen", "doc.md", id]);
  await space.run(["resolve", "doc.md", id]);
  expect(space.threads()).toMatchObject([{ status: "RESOLVED", wontFix: false }]);
  await space.run(["comment", "doc.md", "--anchor", "Sessions", "Rename."]);
  await space.run(["strip", "doc.md", "--resolved"]);
  expect(space.threads()).toMatchObject([{ comment: "Rename." }]);
  expect(await space.run(["strip", "doc.md"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Rename."),
  });
  expect(space.read()).toBe(DOC);
});

test.each([
  [["reply", "doc.md", "zzzz", "x"], /doc\.md: no thread has the id "zzzz"/],
  [["comment", "doc.md", "x"], /--anchor/],
  [["comment", "doc.md", "--anchor", "absent words", "x"], /not in the document/],
  [["comment", "doc.md", "--line", "99", "x"], /no line 99/],
  [["stauts", "doc.md"], /Did you mean "status"/],
  [["doc.md", "--fail-on", "huge"], /Choose from/],
  [["doc.md", "--reviewers", "Nobody"], /no reviewer "Nobody"/],
  [["doc.md", "--output", "./doc.md"], /would overwrite/],
  [["-", "--output", "doc.md"], /would overwrite a document/],
  [["resolve", "doc.md", "fixed it"], /use "reply"/],
  [["doc.md", "--bogus"], /unknown option/],
  [["merge", "doc.md", "comments-A.json"], /no such file/],
  [["*.txt"], /no Markdown file/],
  [[], /Name a file/],
])("%j is exit 2 with one line", async (args, message) => {
  const space = workspace({ "doc.md": DOC });
  const { code, stderr } = await space.run(args);
  expect([code, stderr, stderr.trim().split("\n").length, space.read()]).toEqual([
    2,
    expect.stringMatching(message),
    1,
    DOC,
  ]);
});

test("a report may replace an earlier report, and prompts clear earlier answers", async () => {
  const space = workspace({ "设计.md": "Size is TBD.\n", "p/comments-A.json": [] });
  expect((await space.run(["设计.md", "--dry-run"])).stdout).toMatch(
    /^--- a\/设计\.md\n\+\+\+ b\/设计\.md\n@@/,
  );
  for (const format of ["markdown", "text", "json", "markdown"])
    expect((await space.run(["设计.md", "--format", format, "--output", "report.md"])).code).toBe(
      0,
    );
  await space.run(["prompts", "设计.md", "--out", "p"]);
  expect(space.has("p/comments-A.json")).toBe(false);
});

test("with -, the document goes to stdout and the report to stderr", async () => {
  const space = workspace();
  const { stdout, stderr } = await space.run(["-"], { input: "The limit is TBD.\r\n" });
  expect(stdout).toMatch(/^The limit is TBD\.\r\n\r\n> \*\*\[MEDIUM.*-->\r\n$/);
  expect(stderr).toMatch(/Offline: .*OPENAI_API_KEY/);
  expect((await space.run(["strip", "-"], { input: stdout })).stdout).toBe("The limit is TBD.\r\n");
});

test("prompts are complete, and merge deletes only the files it took whole", async () => {
  const space = workspace({
    "doc.md": DOC,
    "comments-A.json": [add("Tokens", "From A.")],
    "comments-B.json": { comments: [add("Tokens", "From B."), { action: "add" }] },
    "comments-C.json": "[{",
  });
  await space.run(["prompts", "doc.md", "--out", "p"]);
  expect(space.read("p/prompt-SecurityReviewer.md")).toMatch(
    /Review protocol[\s\S]*Tokens are stored[\s\S]*You are SecurityReviewer/,
  );
  const { code, stderr } = await space.run([
    "merge",
    "doc.md",
    ..."ABC".split("").map((name) => `comments-${name}.json`),
  ]);
  expect([code, space.threads().length]).toEqual([3, 2]);
  expect(stderr).toMatch(
    /comments-B\.json: skipped entry 2[\s\S]*comments-C\.json: this is not valid JSON/,
  );
  expect([..."ABC"].map((name) => space.has(`comments-${name}.json`))).toEqual([false, true, true]);
});

test("the text report has clickable lines, honours NO_COLOR, and keeps escapes inert", async () => {
  const space = workspace({
    "doc.md": `${DOC}\n> **[HIGH | A | OPEN]** ::error::\u001b[2Jhi ##[group]\n\n> **[HIGH | A | DONE]** x\n`,
  });
  const plain = await space.run(["status", "doc.md"], { env: { FORCE_COLOR: "1", NO_COLOR: "1" } });
  expect(plain.stdout).toMatch(/^doc\.md:3 {2}HIGH/);
  for (const live of ["\u001b", "  ::error", "##["]) expect(plain.stdout).not.toContain(live);
  expect(plain.stderr).toMatch(/^warning: doc\.md:7: /);
  expect((await space.run(["status", "doc.md"], { env: { FORCE_COLOR: "1" } })).stdout).toContain(
    "\u001b[31mHIGH",
  );
});
