import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, PLAN, SPEC, TASKS } from "../support/feature.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const EDITS = [
  { find: "kept for 7 days", replace: "kept for 30 days" },
  { path: "data-model.md", find: "7 days", replace: "30 days" },
];

/** The reviewer objects for as long as the spec says 7 days, and the author answers with `edits`. */
async function setUp(edits = EDITS, files = {}) {
  const model = await fakeOpenAi(({ who, document, threads }) => {
    if (who === "Author")
      return threads.map(({ id }) => ({ id, action: "fix", reply: "Done.", edits }));
    if (who !== "SecurityReviewer") return [];
    return document.includes("kept for 7 days")
      ? [add("kept for 7 days", "Links last for a month.")]
      : threads.map(({ id }) => ({ action: "remove", anchor: id }));
  });
  const space = workspace({ ...featureFiles(), ...files });
  const run = (...args) => space.json([...args, ...model.flags]);
  const texts = () => [SPEC, PLAN, MODEL, TASKS].map((path) => space.read(path));
  return { model, space, run, texts };
}

test("one answer edits several files, on the review that was paid for, and leaves none to pay for", async () => {
  const { model, space, run } = await setUp();
  await run(FEATURE);
  model.calls.length = 0;
  const { code, report } = await run("fix", FEATURE);
  expect([code, model.calls.map(({ who }) => who).slice(0, 1), model.calls.length]).toEqual([
    0,
    ["Author"],
    5,
  ]);
  expect([space.read(SPEC), space.read(MODEL)]).toEqual(
    [SPEC, MODEL].map((path) => featureFiles()[path].replace("7 days", "30 days")),
  );
  expect(report.files.filter(({ diff }) => diff).map(({ path }) => path)).toEqual([SPEC, MODEL]);
  expect(await run(FEATURE)).toMatchObject({ code: 0, report: { usage: { calls: 0 } } });
});

test("a thread's edits are made in all of their files, or in none", async () => {
  const { space, run } = await setUp([...EDITS, { path: PLAN, find: "zq absent", replace: "x" }]);
  const { code, stderr } = await run("fix", FEATURE);
  expect([code, stderr]).toEqual([1, expect.stringContaining("was refused")]);
  await space.run(["strip", FEATURE]);
  for (const [path, text] of Object.entries(featureFiles())) expect(space.read(path)).toBe(text);
});

test("naming one file lets the author edit no other", async () => {
  const { space, run } = await setUp();
  const { code, stderr } = await run("fix", SPEC);
  expect([code, space.read(MODEL)]).toEqual([1, featureFiles()[MODEL]]);
  expect(stderr).toContain("is not one of the documents that may be edited");
});

test("a dry run shows what the real run writes, where an edit to one file settles a rule's thread in another", async () => {
  const edits = [
    { path: SPEC, find: "## Retention", replace: "## Retention\n\nSee below.\n\n## Lifetime" },
    ...EDITS,
  ];
  const { run, texts } = await setUp(edits, {
    [PLAN]: "# Plan\n\nSee [the lifetime](spec.md#lifetime).\n",
  });
  const before = texts();
  const outcome = ({ code, report }) => [
    code,
    report.files.map(({ diff, threads }) => [diff, threads.length]),
  ];
  const dry = outcome(await run("fix", FEATURE, "--dry-run"));
  expect([dry[0], texts()]).toEqual([0, before]);
  expect(outcome(await run("fix", FEATURE, "--no-cache"))).toEqual(dry);
  expect(dry[1].map(([, threads]) => threads)).toEqual([0, 0, 0, 0]);
});

test("an earlier feature that links to a later one's edits is reviewed again before the end", async () => {
  const { run } = await setUp(EDITS, {
    "specs/000-a/spec.md": "See [exports](../001-export/spec.md).\n",
  });
  await run("fix", "specs");
  expect((await run("specs")).report.usage.calls).toBe(0);
});
