// A finding is settled with accept or decide, and its reviewer checks that it held.
import { expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, PLAN, SPEC } from "../support/feature.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const SUGGESTED = {
  ...add("signed for 30 days", "The files disagree."),
  edits: [
    { path: null, find: "30 days", replace: "14 days" },
    { path: "spec.md", find: "7 days", replace: "14 days" },
  ],
};
const ASKED = { ...add("has an owner", "Who may read a row?"), options: ["Its owner", "Anyone"] };

async function reviewed(findings = [SUGGESTED, ASKED]) {
  const model = await fakeOpenAi((call) => model.script(call));
  model.script = () => findings;
  const space = workspace(featureFiles());
  const review = (...flags) =>
    space.json([FEATURE, "--reviewers", "security", ...model.flags, ...flags]);
  await review();
  const all = () => Object.keys(featureFiles()).map((path) => space.read(path));
  return { space, model, review, all, idIn: (path) => space.threads(path)[0].id };
}

test("a review keeps offers in the threads and shows them, and a second one changes nothing", async () => {
  const { space, review, all } = await reviewed();
  const before = all();
  const { stdout } = await space.run(["status", FEATURE]);
  expect(stdout).toContain(`Suggested edit in ${SPEC}:\n  - 7 days\n  + 14 days`);
  expect(stdout).toContain("1. Its owner (recommended)\n  2. Anyone");
  await review("--no-cache");
  expect(all()).toEqual(before);
});

test.each([[FEATURE], [PLAN]])(
  "accept %s edits every file, prints the diff and resolves the thread",
  async (path) => {
    const { space, idIn, all } = await reviewed();
    const before = all();
    const dry = await space.run(["accept", path, idIn(PLAN), "--dry-run"]);
    expect([dry.code, all()]).toEqual([0, before]);
    const { code, stdout } = await space.run(["accept", path, idIn(PLAN)]);
    expect([code, stdout.match(/^\+[AL].*/gm).sort()]).toEqual([
      0,
      ["+An export is kept for 14 days.", "+Links are signed for 14 days."],
    ]);
    expect(space.read(SPEC)).toContain("14 days");
    expect(space.threads(PLAN)).toMatchObject([
      { status: "RESOLVED", edits: [], replies: [{ author: "dana" }] },
    ]);
  },
);

test.each([
  ["its words are gone from the other file", (space) => space.edit("7 days", "a week", SPEC)],
  ["its words are there twice", (space) => space.edit("# Plan", "# Plan of 30 days", PLAN)],
  [
    "its words moved to another section",
    (space) => {
      space.edit("signed for 30 days.\n", "signed.\n", PLAN);
      space.write(PLAN, `${space.read(PLAN)}\n## Trial\n\nA trial lasts 30 days.\n`);
    },
  ],
  [
    "its path leaves the feature",
    (space) => {
      space.write("spec.md", featureFiles()[SPEC]);
      space.edit("`spec.md`", "`../../spec.md`", PLAN);
    },
  ],
])("accept changes nothing if %s", async (_name, change) => {
  const { space, all } = await reviewed();
  change(space);
  const before = all();
  const { code, stderr } = await space.run(["accept", FEATURE, "--all"]);
  expect([code, all()]).toEqual([2, before]);
  expect(stderr).toMatch(/plan\.md: the suggestion of \w+ no longer fits: .* Nothing was changed/);
});

test("a review or a merge of one file keeps a suggestion that also edits its sibling", async () => {
  const model = await fakeOpenAi(() => [SUGGESTED]);
  const merging = ["merge", PLAN, "comments-A.json"];
  for (const args of [
    [PLAN, "--reviewers", "security", ...model.flags],
    merging,
    [...merging, "--screen"],
  ]) {
    const space = workspace({ ...featureFiles(), "comments-A.json": [SUGGESTED] });
    await space.run(args);
    expect(space.threads(PLAN)[0].edits.map(({ path }) => path)).toEqual([null, "spec.md"]);
  }
});

test("an insertion that was made by hand is not made again", async () => {
  const edits = [{ find: "each export.", replace: "each export. It retries." }];
  const { space } = await reviewed([{ ...add("A worker writes", "And on failure?"), edits }]);
  space.edit("writes each export.", "writes each export. It retries.", PLAN);
  expect((await space.run(["accept", PLAN, "--all"])).code).toBe(2);
});

test("of two suggestions for the same words, --all takes the graver", async () => {
  const rival = (anchor, comment, severity, replace) => ({
    ...add(anchor, comment),
    severity,
    edits: [{ find: "30 days", replace }],
  });
  const { space } = await reviewed([
    rival("A worker writes", "Spell out the period.", "LOW", "thirty days"),
    rival("signed for", "The spec says a week.", "HIGH", "7 days"),
  ]);
  const { code, stderr } = await space.run(["accept", PLAN, "--all"]);
  expect([code, stripThreads(space.read(PLAN))]).toEqual([
    0,
    featureFiles()[PLAN].replace("30", "7"),
  ]);
  expect(stderr).toContain("stays open");
});

test.each([
  [["accept"], "either the ids of threads or --all"],
  [["accept", "ID"], "no open thread with a suggested edit"],
  [["decide", "ID", "3"], "has no option 3. Choose 1 to 2"],
  [["decide", "ID", "Decided:"], "the decision is empty"],
])("%j is refused", async ([command, ...args], message) => {
  const { space, idIn } = await reviewed();
  const { code, stderr } = await space.run([
    command,
    FEATURE,
    ...args.map((each) => each.replace("ID", idIn(MODEL))),
  ]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test("a decision costs no call, blocks until the documents say so, and is then confirmed for good", async () => {
  const { space, model, review, idIn } = await reviewed([ASKED]);
  const id = idIn(MODEL);
  await space.run(["decide", FEATURE, id, "1"]);
  const decided = await review();
  expect([decided.code, decided.report.usage.calls]).toEqual([1, 0]);
  expect(space.threads(MODEL)).toMatchObject([{ status: "OPEN", decision: "Its owner" }]);

  model.script = () => [{ action: "remove", anchor: id, comment: "The team has decided." }];
  expect((await review("--no-cache")).code).toBe(1);

  space.edit("# Export\n", "# Export\n\nOnly its owner reads a row.\n", SPEC);
  model.script = () => [{ action: "remove", anchor: id, comment: "Only its owner reads a row." }];
  expect((await review()).code).toBe(0);
  const confirmed = space.read(MODEL);
  expect(space.threads(MODEL)[0].replies.map(({ text }) => text)).toEqual([
    "Decided: Its owner",
    "Confirmed.",
  ]);
  expect([(await review()).report.usage.calls, space.read(MODEL)]).toEqual([0, confirmed]);

  space.edit("Only its owner reads", "Everyone reads", SPEC);
  model.script = () => [ASKED];
  expect((await review()).code).toBe(1);
  expect(space.threads(MODEL)).toMatchObject([
    { id, status: "OPEN", replies: [{ author: "dana" }] },
  ]);
});

test("deciding in words takes the suggestion away", async () => {
  const { space, idIn } = await reviewed();
  await space.run(["decide", PLAN, idIn(PLAN), "Keep", "them", "a", "year"]);
  expect(space.threads(PLAN)).toMatchObject([{ edits: [], decision: "Keep them a year" }]);
});

test("a decided thread lists no options, until fix asks another question", async () => {
  const { space, idIn } = await reviewed([ASKED]);
  const id = idIn(MODEL);
  const status = async (...flags) => (await space.run(["status", FEATURE, ...flags])).stdout;
  const { stdout } = await space.run(["decide", FEATURE, id, "1"]);
  for (const text of [stdout, await status(), await status("--format", "markdown")]) {
    expect(text).toContain("Decided: Its owner");
    expect(text).not.toContain("Anyone");
  }
  expect(stdout).toContain(`Next: spec-review fix ${FEATURE} `);

  await space.run(["reply", FEATURE, id, "Question: And a deleted row?", "--as", "Author"]);
  const asked = await status();
  expect(asked).toContain("2. Anyone");
  expect(asked).toContain(`Next: spec-review decide ${FEATURE} `);
  expect(asked).not.toContain("spec-review fix");
});

test("the hint to decline names the feature, as blocking threads may be in any of its files", async () => {
  const { space } = await reviewed();
  const { stdout } = await space.run(["status", FEATURE]);
  expect(stdout).toContain(`spec-review resolve ${FEATURE} <id>`);
});

test("accept ends with what it did, and does not call its own edit outdated", async () => {
  const { space } = await reviewed();
  const accept = async (...flags) =>
    (await space.run(["accept", FEATURE, "--all", ...flags])).stdout;
  expect(await accept("--dry-run")).toMatch(/\nWould accept 1 suggestion \(dry run.*\n$/);
  const stdout = await accept();
  expect(stdout).toContain(`\nAccepted 1 suggestion.\nNext: spec-review status ${FEATURE} `);
  expect(stdout).toContain("· resolved\n");
  expect(await accept()).toBe("No open thread has a suggested edit.\n");
});

test("a review from the cache does not say that files were sent", async () => {
  const { space, model } = await reviewed();
  const { stdout } = await space.run([FEATURE, "--reviewers", "security", ...model.flags]);
  expect(stdout).toContain(" 0 calls");
  expect(stdout).not.toContain("Sent ");
});

test("a review does not call the log of decisions skipped", async () => {
  const { space, idIn } = await reviewed([ASKED]);
  await space.run(["resolve", FEATURE, idIn(MODEL), "--wontfix", "Known"]);
  await space.run(["strip", FEATURE, "--keep-decisions"]);
  expect(space.read(`${FEATURE}/review-decisions.md`)).toContain("Known");
  expect((await space.run([FEATURE])).stdout).not.toContain("Skipped");
  const named = await space.run([`${FEATURE}/review-decisions.md`]);
  expect(named.stdout).toBe("No document is left to review. Passed.\n");
});

test("a person's own question reaches the reviewer, and undoes no decision", async () => {
  const { space, review, idIn } = await reviewed([ASKED]);
  await space.run(["decide", MODEL, idIn(MODEL), "1"]);
  await space.run(["reply", MODEL, idIn(MODEL), "Question: does that cover admins?"]);
  expect((await review()).report.usage.calls).toBeGreaterThan(0);
  expect((await space.run(["status", MODEL])).stdout).toContain(
    "writes the decisions into the text",
  );
});
