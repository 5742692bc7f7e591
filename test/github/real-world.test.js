import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { DOC, NEW, OLD, opened } from "../support/opened-pull.js";
import { pullRequest } from "../support/runner.js";
import { PROJECT } from "../support/workspace.js";

/** Does something once, while the model is being asked. */
function duringReview(model, act) {
  const { answer } = model;
  model.answer = (call) => {
    model.answer = answer;
    act();
    return answer(call);
  };
}

/** Makes later runs receive this event. */
function eventFile({ base }, event) {
  const path = join(base, "event.json");
  writeFileSync(path, JSON.stringify(event));
  return { env: { GITHUB_EVENT_PATH: path } };
}

test("commit mode does not bring back a commit that was force-pushed away", async () => {
  const { space, push, run, model, inputs, onRemote } = await opened();
  push({ "secret.txt": "oops" }, "Leak");
  duringReview(model, () => space.git("push", "--force", "origin", "HEAD~1:feature"));
  await run({ ...inputs, mode: "commit" });
  expect(onRemote("log", "--format=%s", "feature")).toBe(
    "Update spec review threads\nChange\nBase",
  );
});

test("commit mode does not bring back a deleted branch", async () => {
  const { run, model, inputs, onRemote } = await opened();
  duringReview(model, () => onRemote("branch", "-D", "feature"));
  const { stdout } = await run({ ...inputs, mode: "commit" });
  expect(onRemote("branch", "--list", "feature")).toBe("");
  expect(stdout).toMatch(/^::error::feature was deleted/m);
});

test("a push that a ruleset refuses shows the rule", async () => {
  const { space, run } = await opened();
  const hooks = join(space.base, "remote.git", "hooks");
  mkdirSync(hooks, { recursive: true });
  writeFileSync(
    join(hooks, "pre-receive"),
    "#!/bin/sh\necho 'GH013: Commits must have verified signatures.'\nexit 1\n",
    { mode: 0o755 },
  );
  const { code, summary } = await run({ mode: "commit" });
  expect([code, summary]).toEqual([2, expect.stringMatching(/bypass.*verified signatures/)]);
  expect(summary).not.toContain("contents: write");
});

test("a re-run of an older commit writes nothing", async () => {
  const { space, hub, push, run, inputs, onRemote } = await opened(`${OLD}\nAll is well.\n`);
  const head = {
    sha: onRemote("rev-parse", "feature"),
    ref: "feature",
    repo: { full_name: "team/specs" },
  };
  const older = eventFile(space, {
    pull_request: { number: 7, base: { sha: onRemote("rev-parse", "main") }, head },
  });
  push({ [DOC]: NEW });
  await run(inputs);
  hub.writes.length = 0;
  for (const mode of ["comment", "commit"])
    expect((await run({ ...inputs, mode }, older)).summary).toContain("no longer the head");
  expect(hub.writes).toEqual([]);
});

test("a push during the review leaves the comments to the next run", async () => {
  const { hub, push, run, model, inputs } = await opened();
  duringReview(model, () => push({ [DOC]: OLD }));
  expect((await run(inputs)).summary).toContain("no longer the head");
  expect(hub.writes).toEqual(["POST /issues/7/comments"]);
});

test("a failed look-up declines nothing, and GitHub's reason is shown", async () => {
  const { hub, run, inputs } = await opened();
  await run(inputs);
  hub.resolved.set(hub.inline[0].id, "reader");
  hub.say(hub.inline, "reader", "Won't fix: no.", {
    in_reply_to_id: hub.inline[1].id,
    author_association: "MEMBER",
  });
  hub.intercept = (route) =>
    route.endsWith("/permission") && { status: 403, body: { message: "Not for you" } };
  expect((await run(inputs)).outputs.high).toBe("2");
  expect(hub.general[0].body).toMatch(/reader could not be confirmed.*Not for you/);
  hub.graphqlError = "Something broke";
  expect((await run(inputs)).stdout).toMatch(
    /^::warning::Resolved conversations.*Something broke/m,
  );
});

test("won't-fix decisions follow a new file through renames, amended or not", async () => {
  const { space, hub, push, run, inputs } = await opened(OLD);
  push({ "specs/a.md": "# A\n\nSessions never expire.\n" });
  await run(inputs);
  hub.resolved.set(hub.inline[0].id, "maintainer");
  space.git("mv", "specs/a.md", "specs/b.md");
  push({});
  expect((await run(inputs)).code).toBe(0);
  space.git("mv", "specs/b.md", "specs/c.md");
  space.git("commit", "--amend", "-m", "Rename");
  space.git("push", "--force", "origin", "feature");
  expect([(await run(inputs)).code, hub.inline.length]).toEqual([0, 1]);
  expect(hub.inline[0].body).not.toContain("Fixed");
});

test("a merge queue passes, and gets commit mode's status", async () => {
  const { space, hub, run, model, inputs } = await opened();
  const sha = "a".repeat(40);
  const queue = {
    eventName: "merge_group",
    ...eventFile(space, { merge_group: { head_sha: sha } }),
  };
  for (const mode of ["comment", "commit"])
    expect(await run({ ...inputs, mode }, queue)).toMatchObject({
      code: 0,
      outputs: { passed: "true", total: "0" },
      summary: expect.stringContaining("merge queue"),
    });
  expect([hub.statuses, model.calls]).toMatchObject([[{ sha, state: "success" }], []]);
});

test("Dependabot gets a linked status, and a fork is told that it cannot", async () => {
  const { hub, run } = await opened();
  const { head } = await run(
    { mode: "commit" },
    { env: { GITHUB_ACTOR: "dependabot[bot]", GITHUB_RUN_ID: "5" } },
  );
  expect(hub.statuses).toMatchObject([
    { sha: head, state: "success", target_url: "https://github.com/team/specs/actions/runs/5" },
  ]);
  hub.isReadOnly = true;
  expect((await run({ mode: "commit" }, { headRepository: "other/specs" })).summary).toContain(
    "could not be set",
  );
  expect((await run()).stdout).toContain('needs "issues: write" or "pull-requests: write"');
});

test("a workspace that belongs to another user, as in a container, is reviewed", async () => {
  const { space, run } = await opened();
  const config = join(space.base, "gitconfig");
  writeFileSync(config, `[safe]\ndirectory = ${join(space.base, "remote.git")}\n`);
  const env = { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1", GIT_CONFIG_GLOBAL: config };
  expect(await run({}, { env })).toMatchObject({ code: 0, outputs: { medium: "1" } });
});

test("the summary leads with what blocks, linked, and says what to do", async () => {
  const { hub, push, run, inputs } = await opened();
  await run(inputs);
  push({ [DOC]: `${NEW}\nMore words.\n` });
  const { summary, stdout, head } = await run(inputs);
  for (const text of [summary, hub.general[0].body]) {
    expect(text).toMatch(
      /### Blocking\n.*Store a hash.*### Not blocking\n.*dead-link.*Won't fix: <id>.*re-run/s,
    );
    expect(text).toContain(`/pull/7#discussion_r${hub.inline[0].id})`);
    expect(text).toContain(`/blob/${head}/specs/my%20caf%C3%A9.md?plain=1#L3)`);
    expect(text).not.toContain("Held back");
  }
  expect(stdout).toMatch(/^::error::.*Blocked/m);
});

test("a changed document that is passed over is named on the pull request", async () => {
  const { hub, push, run } = await pullRequest({
    [DOC]: OLD,
    "spec-review.config.json": { exclude: ["specs/old"] },
  });
  push({ "specs/old/plan.md": NEW });
  expect((await run()).summary).toContain("specs/old/plan.md");
  expect(hub.general).toEqual([]);
  push({ ".drafts/plan.md": NEW });
  await run();
  expect(hub.general[0].body).toContain("Skipped .drafts/plan.md");
});

test("a later push shows reviewers what it changed since the last one", async () => {
  const { push, run, model, inputs } = await opened();
  await run(inputs);
  push({ [DOC]: NEW.replace("never expire", "last for 30 days") });
  await run(inputs);
  expect(model.calls.findLast(({ who }) => who === "SecurityReviewer").prompt).toContain(
    "-Sessions never expire.\n+Sessions last for 30 days.",
  );
});

test("a pull request cannot have a staged text reviewed in place of its document", async () => {
  const { push, run } = await opened();
  push({ "specs/.a.md.spec-review-set": "{}" });
  expect(await run({})).toMatchObject({
    code: 2,
    summary: expect.stringContaining("interrupted write"),
  });
});

test.each(["comment", "commit"])(
  "%s mode reviews documents that a sparse checkout lacks",
  async (mode) => {
    const { run, inputs, onRemote } = await opened();
    onRemote("config", "uploadpack.allowFilter", "true");
    const { code, outputs } = await run({ ...inputs, mode }, { isSparse: true, shortcut: true });
    expect([code, outputs.high]).toEqual([1, "2"]);
  },
);

test("a review has at most 30 comments, and the summary has the rest", async () => {
  const links = Array.from({ length: 7 }, (_, index) => `See [it](#gone-${index}).\n\n`).join("");
  const { hub, push, run } = await opened(`${OLD}\nMore.\n`);
  push(Object.fromEntries([..."abcde"].map((name) => [`specs/${name}.md`, `# Part\n\n${links}`])));
  const { outputs } = await run();
  expect([outputs.total, hub.reviews.map(({ comments }) => comments.length)]).toEqual(["35", [30]]);
  expect(hub.general[0].body.match(/dead-link/g)).toHaveLength(35);
});

test("the Action uses no other, which a policy of pinned actions would refuse", () => {
  const { runs } = parse(readFileSync(join(PROJECT, "action.yml"), "utf8"));
  expect(runs.steps.filter(({ uses }) => uses)).toEqual([]);
});
