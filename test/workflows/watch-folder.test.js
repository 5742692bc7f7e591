import { appendFileSync, readdirSync, rmSync } from "node:fs";
import { parseArgsStringToArgv } from "string-argv";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { until, workspace } from "../support/workspace.js";

const FOLDER = "my specs/001-login";
const [SPEC, PLAN, TASKS] = ["spec", "plan", "tasks"].map((name) => `${FOLDER}/${name}.md`);
const CLEAN = { [SPEC]: "# Login\n\nPeople sign in.\n", [PLAN]: "# Plan\n\nStore tokens.\n" };
const QUESTION = "\n> **[LOW | dana | OPEN]** Why?\n";
const CONFLICT = "<<<<<<< a\nx\n=======\ny\n>>>>>>> b\n";

const wake = async (space, path = FOLDER) =>
  (await space.json(["watch", path, "--timeout", "0.01"])).report;
const eventOf = async (space, path) => (await wake(space, path)).event;

function journalOf(space, name) {
  const folder = `${FOLDER}/.spec-review`;
  const found =
    space.has(folder) && readdirSync(space.path(folder)).find((each) => each.startsWith(name));
  return found && `${folder}/${found}`;
}

async function approve(space, path = FOLDER) {
  const { act, state, view, done } = await openPage(space, [path]);
  const shown = path === FOLDER ? (await state()).files : [await view()];
  await act({ type: "approve", revision: shown.map(({ revision }) => revision).join() });
  expect((await done).code).toBe(0);
}

test("the reply commands work, even for one id in two files", async () => {
  const space = workspace({ [SPEC]: CLEAN[SPEC] + QUESTION, [PLAN]: CLEAN[PLAN] + QUESTION });
  const [{ id }] = space.threads(SPEC);
  expect(await wake(space)).toMatchObject({
    path: FOLDER,
    event: "threads",
    threads: [PLAN, SPEC].map((path) => ({ id, path })),
    next: `spec-review watch '${FOLDER}' --as agent`,
  });
  const { stdout } = await space.run(["watch", FOLDER]);
  expect(stdout).toContain(`at ${SPEC}:`);
  for (const [, args] of stdout.matchAll(/Answer with: spec-review (.*)/g))
    expect((await space.run(parseArgsStringToArgv(args))).code).toBe(0);
  expect(await eventOf(space)).toBe("timeout");
});

test("a file that is added later is heard, even beside one that cannot be read", async () => {
  const space = workspace(CLEAN);
  const watching = space.json(["watch", FOLDER]);
  await until(() => journalOf(space, "spec.md"));
  space.write(`${FOLDER}/data-model.md`, CONFLICT);
  space.write(TASKS, `# Tasks\n${QUESTION}`);
  expect((await watching).report.threads).toMatchObject([{ path: TASKS, comment: "Why?" }]);
});

test("a request for changes stays open, and is told once with every file's open threads", async () => {
  const raised = '\n> **[LOW | SecurityReviewer | OPEN]** How? <!-- sr id=k3f9 q="#" -->\n';
  const space = workspace({ [SPEC]: CLEAN[SPEC] + raised, [PLAN]: CLEAN[PLAN] + raised });
  const { act } = await openPage(space, [FOLDER]);
  const watching = space.json(["watch", FOLDER]);
  await until(() => space.read(journalOf(space, "spec.md")).includes("watching"));
  await act({ type: "request-changes" });
  expect([(await watching).report, await eventOf(space)]).toMatchObject([
    { event: "changes-requested", open: true, threads: [{ path: PLAN }, { path: SPEC }] },
    "timeout",
  ]);
});

test("a decision is not told until it is in every file's journal", async () => {
  const space = workspace(CLEAN);
  const { act } = await openPage(space, [FOLDER, "--stay"]);
  const journal = journalOf(space, "plan.md");
  const before = space.read(journal);
  await act({ type: "request-changes" });
  const decision = space.read(journal).slice(before.length);
  space.write(journal, before);
  expect(await eventOf(space)).toBe("timeout");
  appendFileSync(space.path(journal), decision);
  expect([await eventOf(space), await eventOf(space)]).toEqual(["changes-requested", "timeout"]);
});

test("an approval is told once", async () => {
  const space = workspace(CLEAN);
  await approve(space);
  expect([await eventOf(space), await eventOf(space)]).toEqual(["approved", "timeout"]);
});

test.each([
  ["edited", (space) => space.edit("Store", "Hash", PLAN)],
  ["given a thread", (space) => space.write(PLAN, CLEAN[PLAN] + QUESTION)],
  ["added", (space) => space.write(TASKS, "# Tasks\n")],
  ["deleted", (space) => rmSync(space.path(PLAN))],
])("an approval lapses once a document is %s", async (_, change) => {
  const space = workspace(CLEAN);
  await approve(space);
  change(space);
  expect(await eventOf(space)).toBe("left");
});

test("a document that has become unreadable is not approved", async () => {
  const space = workspace(CLEAN);
  await approve(space, PLAN);
  await eventOf(space);
  const watching = space.json(["watch", FOLDER]);
  await until(() => space.read(journalOf(space, "spec.md")).match(/watching/g).length === 2);
  space.write(PLAN, CONFLICT);
  await approve(space, SPEC);
  expect((await watching).report.event).toBe("left");
});

test("a deleted document matters neither to a later approval nor to another file's watcher", async () => {
  const space = workspace(CLEAN);
  await approve(space);
  rmSync(space.path(PLAN));
  expect(await eventOf(space, SPEC)).toBe("approved");
  await approve(space);
  expect(await eventOf(space)).toBe("approved");
});

test("documents that are approved one by one approve the folder with the last", async () => {
  const space = workspace(CLEAN);
  await approve(space, SPEC);
  expect(await eventOf(space)).toBe("left");
  await approve(space, PLAN);
  expect(await eventOf(space)).toBe("approved");
});

test("the person has left only when no document is open, and that is told once", async () => {
  const space = workspace(CLEAN);
  const [first, second] = [await openPage(space, [SPEC]), await openPage(space, [PLAN])];
  await first.act({ type: "leave" });
  expect(await eventOf(space)).toBe("timeout");
  second.child.kill("SIGKILL");
  await second.done;
  expect([await eventOf(space), await eventOf(space)]).toEqual(["left", "timeout"]);
});

test.each([
  [CONFLICT, [], `${TASKS}: `],
  ["## Spec review\n", ["--output", TASKS], "would overwrite a document"],
])("a folder whose tasks.md is %j is refused with %j", async (text, flags, message) => {
  const space = workspace({ ...CLEAN, [TASKS]: text });
  const { code, stderr } = await space.run(["watch", FOLDER, "--timeout", "0.01", ...flags]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});
