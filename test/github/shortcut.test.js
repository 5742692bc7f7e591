import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import * as plain from "../../scripts/action/plain-setup.mjs";
import * as layouts from "../../src/layouts/index.js";
import { MARKDOWN_FILE } from "../../src/markdown/syntax.js";
import { pullRequest } from "../support/runner.js";

const CONFIG = "spec-review.config.json";
const DOC = "specs/a.md";
const TEXT = "# Limits\n\nThe limit is 5.\n";
const BROKEN = `${TEXT}\nThe owner is TBD.\n`;
const shortcut = true;

async function codeChange(config = { include: ["specs"] }) {
  const pull = await pullRequest({
    [DOC]: TEXT,
    [CONFIG]: config,
    "notes/.drafts/b.md": TEXT,
    "openspec/changes/archive/old/proposal.md": TEXT,
  });
  pull.push({ "main.c": "int x;\n" });
  return pull;
}

const resultOf = ({ code, outputs: { "report-path": path, ...outputs } }) => ({
  code,
  outputs,
  report: JSON.parse(readFileSync(path, "utf8")),
});

test.each(["comment", "commit", "check"])(
  "with no changed document, mode: %s ends at the first step as the full run would",
  async (mode) => {
    const { run, hub } = await codeChange({
      include: ["specs/**/*.md"],
      failOn: "low",
      rules: { placeholder: "high" },
    });
    const quick = await run({ mode }, { shortcut });
    expect(quick.ran).toEqual(["shortcut"]);
    expect(quick.summary).toContain("No document has changed");
    expect(hub.general).toEqual([]);
    expect(hub.statuses).toMatchObject(
      mode === "commit" ? [{ sha: quick.head, context: "spec-review", state: "success" }] : [],
    );
    expect(resultOf(quick)).toEqual(resultOf(await run({ mode })));
  },
);

test("a link that is added or changed goes to the full run", async () => {
  const { run, push, space } = await codeChange();
  for (const target of ["../notes/.drafts", "../openspec"]) {
    rmSync(space.path("specs/more"), { force: true });
    symlinkSync(target, space.path("specs/more"));
    push({});
    expect((await run({ mode: "check" }, { shortcut })).ran).toContain("review");
    space.git("push", "origin", "feature:main");
  }
});

test("a merge queue passes with a note and the required status", async () => {
  const { run, hub, push } = await codeChange();
  push({ [DOC]: BROKEN });
  const queued = await run({ mode: "commit" }, { shortcut, eventName: "merge_group" });
  expect(queued).toMatchObject({ code: 0, ran: ["shortcut"], outputs: { passed: "true" } });
  expect(queued.summary).toContain("merge queue");
  expect(hub.statuses).toMatchObject([{ sha: queued.head, state: "success" }]);
});

test("a changed document is reviewed, and once it is reverted its comments are updated", async () => {
  const { run, hub, push } = await codeChange();
  push({ [DOC]: BROKEN });
  expect((await run({ "fail-on": "low" }, { shortcut })).code).toBe(1);
  const blocked = hub.general[0].body;
  push({ [DOC]: TEXT });
  expect((await run({ "fail-on": "low" }, { shortcut })).code).toBe(0);
  expect(hub.general[0].body).not.toBe(blocked);
});

test.each([
  [{ include: ["spces"] }, {}],
  [{ include: ["notes"] }, {}],
  [{ include: ["openspec"] }, {}],
  [{ include: ["specs"], exclude: ["**/a.md"] }, {}],
  [{ inclde: ["specs"] }, {}],
  [{ rules: { placeholder: "of" } }, {}],
  [{ reviewers: ["nobody"] }, {}],
  ["{", {}],
  [{}, { paths: "specs spces" }],
  [{}, { paths: "specs/*.mdx" }],
  [{}, { model: "needs-a-key" }],
  [{}, { "fail-on": "hihg" }],
  [{}, { mode: "coment" }],
])("the config %j with the inputs %j still fails", async (config, inputs) => {
  const { run } = await codeChange(config);
  expect(await run(inputs, { shortcut })).toMatchObject({ code: 2, outputs: { passed: "false" } });
});

test("pull_request_target, a shallow checkout and a refused status go to the full run", async () => {
  const { run, hub } = await codeChange();
  expect((await run({}, { shortcut, eventName: "pull_request_target" })).code).toBe(2);
  expect((await run({}, { shortcut, isShallow: true })).ran).toContain("review");
  hub.isReadOnly = true;
  expect((await run({ mode: "commit" }, { shortcut })).ran).toContain("review");
});

function spellings(glob) {
  const [choice, names] = /\{(.*?)\}/.exec(glob) ?? [];
  return names?.split(",").flatMap((name) => spellings(glob.replace(choice, name))) ?? [glob];
}

test("the first step knows the same documents, templates and archives as the review", () => {
  expect(plain.MARKDOWN_FILE).toEqual(MARKDOWN_FILE);
  const globs = Object.values(layouts)
    .flat()
    .flatMap(({ documents }) => [...(documents?.template ?? []), ...(documents?.archive ?? [])])
    .flatMap(spellings);
  expect(globs.length).toBeGreaterThan(0);
  expect(globs.filter((glob) => !plain.PASSED_OVER.test(glob))).toEqual([]);
});
