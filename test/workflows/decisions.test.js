import {
  cpSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { format } from "prettier";
import { expect, test } from "vitest";
import { appendToLog, readLog } from "../../src/threads/decisions/log.js";
import { fakeOpenAi, groupsBy } from "../support/fake-openai.js";
import { NEW, opened, DOC as PULL_DOC } from "../support/opened-pull.js";
import { add } from "../support/promises.js";
import { fixture, PROJECT, workspace } from "../support/workspace.js";

const DOC =
  "# Export\n\nThe worker writes each report to a bucket.\n\n# Delivery\n\nCustomers use a signed link.\n";
const UNFILLED = "# Limits\n\nThe limit is TBD.\n";
const LOG = "doc.decisions.md";
const finding = (severity = "HIGH") =>
  add("writes each report to a bucket", "The bucket that holds each report is public.", {
    severity,
  });

async function setUp(script, files = { "doc.md": DOC }, path = "doc.md") {
  const model = await fakeOpenAi((call) =>
    call.who === "Grouper" ? groupsBy(call, String) : script[call.who],
  );
  const space = workspace(files);
  const review = (...flags) => space.json([path, ...model.flags, ...flags]);
  return { model, space, review };
}
const decline = (space, name = "doc.md") =>
  space.run(["resolve", name, ...space.threads(name).map(({ id }) => id), "--wontfix", "Known"]);
const keep = (space, ...args) => space.run(["strip", "--keep-decisions", ...args]);

/** A document whose one finding, a rule's, has been declined. */
async function declined(name = "doc.md", files = {}) {
  const space = workspace({ [name]: UNFILLED, ...files });
  await space.run([name]);
  await decline(space, name);
  return space;
}

test("a recorded won't-fix costs no call, holds with no cache, and ends with its entry", async () => {
  const { model, space, review } = await setUp({ SecurityReviewer: [finding()] });
  await review();
  await decline(space);
  expect((await keep(space, "doc.md")).stdout).toContain(`Kept 1 decision in ${LOG}.`);
  const calls = model.calls.length;
  expect([(await review()).code, model.calls.length]).toEqual([0, calls]);
  expect([(await review("--no-cache")).code, space.read()]).toEqual([0, DOC]);
  expect(model.calls.at(-1).prompt).toContain('is public. Won\'t fix: "Known"');
  space.edit(/## Won't fix.*/s, "", LOG);
  expect((await review()).code).toBe(1);
});

test("after an edit and a review, the log costs no call, and a minor finding returns without it", async () => {
  const script = { SecurityReviewer: [finding("LOW")] };
  const { model, space, review } = await setUp(script);
  await review();
  await decline(space);
  space.edit("signed link", "signed URL");
  script.SecurityReviewer = [];
  await review();
  await keep(space, "doc.md");
  const calls = model.calls.length;
  await review();
  expect(model.calls.length).toBe(calls);
  rmSync(space.path(LOG));
  script.SecurityReviewer = [finding("LOW")];
  expect((await review()).file.threads).toHaveLength(1);
});

test("a recorded LOW does not cover the same words as a blocking finding", async () => {
  const script = { SecurityReviewer: [finding("LOW")] };
  const { space, review } = await setUp(script);
  await review();
  await decline(space);
  await keep(space, "doc.md");
  script.SecurityReviewer = [finding()];
  expect((await review("--no-cache")).code).toBe(1);
  expect((await review("--no-cache")).file.threads).toMatchObject([{ status: "OPEN" }]);
});

test("merge --screen honours the entry at its own occurrence only", async () => {
  const twice = "# Criteria\n\nIt retries for ever.\n\n".repeat(2);
  const space = workspace({ "doc.md": twice });
  const merge = (line) => {
    const comments = [add("retries for ever", "No bound.", { severity: "HIGH", line })];
    space.write("comments-SecurityReviewer.json", { comments });
    return space.run(["merge", "--screen", "doc.md", "comments-SecurityReviewer.json"]);
  };
  await merge(7);
  await decline(space);
  await keep(space, "doc.md");
  expect([(await merge(7)).code, (await merge(3)).code]).toEqual([0, 1]);
});

test("an open decision is recorded, shown to reviewers and the author, and covers nothing", async () => {
  const { model, space, review } = await setUp({ SecurityReviewer: [finding()] });
  const [{ id }] = (await review()).file.threads;
  await space.run(["decide", "doc.md", id, "Make it private"]);
  expect((await keep(space, "doc.md")).stdout).toContain("1 of them still open");
  model.calls.length = 0;
  expect((await review()).code).toBe(1);
  await space.run(["fix", "doc.md", ...model.flags]);
  const told = model.calls.filter(({ prompt }) => prompt.includes('Decided: "Make it private"'));
  expect(told.map(({ who }) => who)).toEqual(
    expect.arrayContaining(["SecurityReviewer", "Author"]),
  );
});

test("a confirmed decision goes to the log at no cost", async () => {
  const script = { SecurityReviewer: [finding()] };
  const { model, space, review } = await setUp(script);
  const [{ id }] = (await review()).file.threads;
  await space.run(["decide", "doc.md", id, "Make it private"]);
  space.edit("to a bucket.\n", "to a bucket that is private.\n");
  script.SecurityReviewer = [{ action: "remove", anchor: id, comment: "a bucket that is private" }];
  await review();
  await keep(space, "doc.md");
  expect(space.read(LOG)).toContain("- Decision: Make it private");
  const calls = model.calls.length;
  expect([(await review()).code, model.calls.length]).toEqual([0, calls]);
});

test.each([
  ["specs/001-export/plan.md", "specs/001-export/review-decisions.md"],
  ["openspec/changes/export/specs/api/spec.md", "openspec/changes/export/review-decisions.md"],
  ["export/design.md", "export/review-decisions.md"],
  ["plans/export.md", "plans/export.decisions.md"],
])("the log of %s is %s, and it moves with the folder", async (name, log) => {
  const space = await declined(name);
  await keep(space, name);
  const [top, ...rest] = name.split("/");
  expect(space.has(log)).toBe(true);
  renameSync(space.path(top), space.path("old"));
  const moved = ["old", ...rest].join("/");
  expect((await space.json([moved])).file.threads).toEqual([]);
  space.write(log.replace(top, "old"), "");
  expect((await space.json([moved])).file.threads).toHaveLength(1);
});

test("the log is skipped, is sent once, and is written by no other command", async () => {
  const [spec, log] = ["specs/001-a/spec.md", "specs/001-a/review-decisions.md"];
  const space = await declined(spec, {
    [spec]: `${UNFILLED}\nSee [why](review-decisions.md).\n`,
    [log]: "Our own prose.\n",
  });
  await space.run(["strip", spec]);
  expect(space.read(log)).toMatch(/^Our own prose\.\n\n## Won't fix/);
  for (const args of [["specs"], [log], ["strip", "specs"]])
    expect(await space.json(args)).toMatchObject({
      code: 0,
      report: { skipped: [{ path: log, reason: "a log of decisions" }] },
    });
  await space.run(["prompts", spec, "--out", "out"]);
  expect(space.read("out/prompt-SecurityReviewer.md").match(/Known/g)).toHaveLength(1);
  expect((await space.run(["comment", log, "Hello", "--line", "1"])).stderr).toContain(
    "a log of decisions",
  );
  space.write("lone.decisions.md", UNFILLED);
  expect((await space.json(["lone.decisions.md"])).file.threads).toHaveLength(1);
});

test("plain strip, a dry run and stdin write no log, and the config turns it on", async () => {
  const space = await declined();
  const text = space.read();
  expect((await keep(space, "doc.md", "--dry-run")).stdout).toContain("Would keep 1 decision");
  const piped = await space.run(["strip", "-", "--keep-decisions"], { input: text });
  expect(piped).toMatchObject({ stdout: UNFILLED, stderr: expect.stringContaining("nowhere") });
  expect((await space.run(["strip", "doc.md"])).stderr).toMatch(
    /drops 1 decision.*--keep-decisions/,
  );
  expect(space.has(LOG)).toBe(false);
  await space.run(["init"]);
  for (const _ of ["once", "as after a crash"]) {
    space.write("doc.md", text);
    await space.run(["strip", "doc.md", "--resolved"]);
    expect([space.read(), readLog(space.read(LOG)).entries.length]).toEqual([UNFILLED, 1]);
  }
});

test("an entry that cannot be read gets a warning, and covers nothing", async () => {
  const space = await declined();
  await keep(space, "doc.md");
  await space.run(["doc.md"]);
  space.edit(/Severity: \w+/, "Severity: big", LOG);
  const { stderr, file } = await space.json(["doc.md"]);
  expect(stderr).toContain(`${LOG}:5: this entry counts for nothing, since its severity`);
  expect(file.threads).toHaveLength(1);
});

test("a link out of the project is neither read nor written", async () => {
  const space = await declined();
  const text = space.read();
  await keep(space, "doc.md");
  const outside = join(space.base, LOG);
  renameSync(space.path(LOG), outside);
  symlinkSync(outside, space.path(LOG));
  expect((await space.json(["doc.md"])).file.threads).toHaveLength(1);
  writeFileSync(outside, "");
  space.write("doc.md", text);
  expect((await keep(space, "doc.md")).code).toBe(2);
  expect([space.read(), readFileSync(outside, "utf8")]).toEqual([text, ""]);
});

test.each([
  ["ends in an open code fence", (space) => space.write(LOG, "```\n")],
  ["is a folder", (space) => mkdirSync(space.path(LOG))],
  ["is a link to a script", (space) => symlinkSync("run.sh", space.path(LOG))],
])("the threads stay if the log %s", async (_name, spoil) => {
  const space = await declined("doc.md", { "run.sh": "true\n" });
  spoil(space);
  expect([(await keep(space, "doc.md")).code, space.threads().length]).toEqual([2, 1]);
});

test("text stays text, through Prettier and CRLF", async () => {
  const [entry] = readLog(fixture("format-2/decisions/review-decisions.md")).entries;
  const entries = [
    "<!-- open <script> {{ x }} &amp; [a](b) ![c](d) a\\b \\",
    "# one - File: other.md 1. $a$ ~b~ https://example.com/a_b_?c=*d",
    "`a <!-- b` and __init__ | a*b*c ``` # ",
  ].map((text, index) => {
    const words = text.trim();
    return { ...entry, id: `a${index}`, text: words, comment: words, quote: words, file: words };
  });
  const log = appendToLog("", entries);
  const wrapped = await format(log, { parser: "markdown", proseWrap: "always", printWidth: 30 });
  for (const text of [
    log,
    wrapped,
    log.replace(/(?<=Won.t|Decided) /g, "\u00a0"),
    `\ufeff${log.replaceAll("\n", "\r\n")}`,
  ]) {
    expect(readLog(text)).toEqual({ entries, unreadable: [] });
    expect(appendToLog(text, entries)).toBe(text);
  }
});

test("the stored sample still covers its finding", async () => {
  const space = workspace();
  cpSync(join(PROJECT, "fixtures/format-2/decisions"), space.dir, { recursive: true });
  expect((await space.json(["spec.md"])).file).toMatchObject({ threads: [], warnings: [] });
  rmSync(space.path("review-decisions.md"));
  expect((await space.json(["spec.md"])).file.threads).toHaveLength(1);
});

test("the Action honours a log that the pull request adds", async () => {
  const { run, push, model, inputs } = await opened();
  const local = workspace({ [PULL_DOC]: NEW });
  await local.run([PULL_DOC, ...model.flags]);
  await decline(local, PULL_DOC);
  await keep(local, PULL_DOC);
  const log = PULL_DOC.replace(".md", ".decisions.md");
  push({ [log]: local.read(log) });
  expect((await run(inputs)).outputs).toMatchObject({ total: "0", passed: "true" });
});
