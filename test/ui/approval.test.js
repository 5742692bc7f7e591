// What stands between a review and exit 0, and what the caller is then told.
import { readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.js";
import { fakeOpenAi, never } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, PLAN, SPEC, TASKS } from "../support/feature.js";
import { withOffers } from "../support/offers.js";
import { inTerminal } from "../support/terminal.js";
import { until, workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nTokens live for ever.\n\nKeys are rotated.\n";
const thread = (text) => `\n> **[CRITICAL | A | OPEN]** ${text}\n`;
const approve = async ({ act, state }, despite) =>
  act({
    type: "approve",
    despite,
    revision: (await state()).files.map(({ revision }) => revision).join(),
  });
const names = async ({ state }) => (await state()).files.map(({ name }) => name);
const journals = (space) =>
  readdirSync(space.path(".spec-review"))
    .map((name) => readFileSync(space.path(`.spec-review/${name}`), "utf8"))
    .join("\n");

test("a failed review looks like one, and approving over it is deliberate and is said", async () => {
  const space = workspace({ "doc.md": DOC });
  const opened = await openPage(space, ["doc.md", "--command", "node -e process.exit(7)"]);
  await opened.act({ type: "review" });
  await until(async () => (await opened.view()).work.hasFailed);
  await opened.act({ type: "dismiss-work" });
  expect((await approve(opened)).error).toMatch(/did not finish.*status 7/);
  await approve(opened, (await opened.view()).failure);
  const { code, stdout } = await opened.done;
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/Approved without a finished review[\s\S]*status 7/),
  ]);
});

test("a review that is running, or was stopped, is not approved over", async () => {
  const model = await fakeOpenAi(never);
  const opened = await openPage(workspace({ "doc.md": DOC }), ["doc.md", ...model.flags]);
  await opened.act({ type: "review" });
  expect((await approve(opened)).error).toContain("still running");
  await opened.act({ type: "dismiss-work" });
  expect((await approve(opened)).error).toContain("It was stopped");
});

test("there is nothing to approve in an empty plan or file", async () => {
  const space = workspace({ "doc.md": "\n" });
  const piped = await space.run(["open", "-", "--no-open"], { input: " \n" });
  expect([piped.code, piped.stderr]).toEqual([2, expect.stringContaining("no plan to review")]);
  expect((await approve(await openPage(space))).error).toContain("there is no text");
});

test("a file that was added a moment ago counts", async () => {
  const space = workspace(featureFiles());
  const { act, state } = await openPage(space, [FEATURE]);
  const revision = (await state()).files.map((file) => file.revision).join();
  space.write(`${FEATURE}/research.md`, `# Research\n${thread("Unsafe.")}`);
  expect((await act({ type: "approve", revision })).error).toContain("research.md");
});

test("added, renamed and deleted files are followed, and one watch hears the approval", async () => {
  const space = workspace(featureFiles());
  const opened = await openPage(space, [FEATURE, "--stay"]);
  await approve(opened);
  space.write(`${FEATURE}/research.md`, "# Research\n\nQueues.\n");
  renameSync(space.path(MODEL), space.path(`${FEATURE}/quickstart.md`));
  rmSync(space.path(SPEC));
  await until(
    async () =>
      (await names(opened)).sort().join() === "plan.md,quickstart.md,research.md,tasks.md",
  );
  const { view, files } = await opened.state();
  expect([
    view.decision,
    files.filter(({ isChanged }) => isChanged).map(({ name }) => name),
  ]).toEqual(["void", ["research.md"]]);
  expect((await opened.act({ type: "reopen", id: "x" }, SPEC)).error).toContain(
    "no longer in the folder",
  );
  await approve(opened);
  expect((await space.json(["watch", FEATURE, "--timeout", "5"])).report.event).toBe("approved");
});

test("a watcher that has died is not listening, so the feedback is printed", async () => {
  const space = workspace({ "doc.md": DOC });
  const { act, done } = await openPage(space);
  const watcher = space.start(["watch", "doc.md"]);
  await until(() => journals(space).includes('"watching"'));
  watcher.child.kill("SIGKILL");
  await watcher.done;
  expect((await act({ type: "request-changes" })).feedback).toContain("Changes requested");
  expect((await done).code).toBe(1);
});

test("nor is an agent that timed out and never came back", async () => {
  const space = workspace({ "doc.md": DOC });
  const { act } = await openPage(space);
  await space.run(["watch", "doc.md", "--timeout", "0.1"]);
  const name = `.spec-review/${readdirSync(space.path(".spec-review")).find((each) => each.endsWith(".jsonl"))}`;
  space.edit(/"until":\d+/, '"until":1', name);
  expect((await act({ type: "request-changes" })).feedback).toContain("Changes requested");
});

test("a piped plan's feedback has the plan's own lines and characters", async () => {
  const input = `# Sessions\n${thread("First.")}\nTokens live for ever.\n${thread("Is a &lt;b> 1 &lt;2 `&lt;`?")}`;
  const { act, done } = await openPage(workspace(), ["-"], { input });
  await act({ type: "request-changes" });
  const { stdout } = await done;
  expect(stdout).toContain("line 3 — Is a <b> 1 <2 `&lt;`?");
  expect(stdout).not.toContain("was edited");
});

test("a piped plan that was edited goes back to its caller", async () => {
  const opened = await openPage(workspace(), ["-"], {
    input: withOffers(DOC, "for ever", "rotated"),
  });
  const [suggested, asked] = (await opened.view()).threads;
  await opened.act({ type: "accept", id: suggested.id });
  await opened.act({ type: "resolve", id: asked.id });
  await approve(opened);
  const { code, stdout } = await opened.done;
  expect([code, stdout.split("approved:\n\n")[1]]).toEqual([
    0,
    `\`\`\`markdown\n${DOC.replace("for ever", "for a day")}\`\`\`\n`,
  ]);
});

test("the next round shows changed words and deleted text, after a restart too, and stores no credential", async () => {
  const token = `ghp_${"a1B2c3".repeat(6)}`;
  const space = workspace({ "doc.md": `${DOC}\nUse ${token}.\n\nLogs are kept.\n\nThe end.\n` });
  const first = await openPage(space);
  await first.act({ type: "request-changes" });
  await first.done;
  space.edit("for ever", "for long");
  space.edit("Logs are kept.\n\n", "");
  const { rewordings } = await (await openPage(space)).view();
  expect(
    rewordings.map(({ line, pieces }) => [
      line,
      pieces.map(({ kind, text }) => `${kind}: ${text}`),
    ]),
  ).toEqual([
    [3, ["same: Tokens live for ", "deleted: ever", "added: long", "same: ."]],
    [9, ["deleted: Logs are kept."]],
  ]);
  expect(journals(space)).not.toContain(token);
});

test("the terminal takes a folder, and its next thread may be in another file", async () => {
  const files = featureFiles();
  const space = workspace({ ...files, [PLAN]: files[PLAN] + thread("Too long.") });
  const terminal = inTerminal(space, `sr open ${FEATURE} --tui; echo "exit $?"; sleep 60`);
  await terminal.shows(/0 open.*spec\.md/);
  await terminal.press("A", /1 thread still open in .*plan\.md/);
  await terminal.press("]t", /Too long\.[\s\S]*1 open.*plan\.md/);
  await terminal.press("r]f", /0 open.*(?:data-model|tasks)\.md/);
  space.edit("Each row has an owner.", "Each row has two owners.", MODEL);
  space.edit("Status: draft\n\n", "", TASKS);
  await terminal.shows(/\[-an-\]\{\+two\+\}|\[-Status: draft-\]/);
  await terminal.press("q", /exit 1/);
});
