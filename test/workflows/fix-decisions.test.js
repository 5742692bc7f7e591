import { expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, PLAN, SPEC } from "../support/feature.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const OPTIONS = ["30 days", "7 days"];

/** The reviewer raises `findings` once, and removes a thread once it is resolved. */
async function setUp(findings, author = () => []) {
  const model = await fakeOpenAi((call) => {
    if (call.who === "Author") return author(call);
    if (call.who !== "SecurityReviewer") return [];
    if (call.threads.length === 0) return findings;
    return call.threads
      .filter(({ status }) => status === "RESOLVED")
      .map(({ id }) => ({ action: "remove", anchor: id }));
  });
  const space = workspace(featureFiles());
  const run = (...args) => {
    model.calls.length = 0;
    return space.json([...args, FEATURE, ...model.flags]);
  };
  return { space, run, asked: () => model.calls.map(({ who }) => who) };
}

test("a suggestion that fits is taken with no call to the author", async () => {
  const edits = [{ find: "kept for 7 days", replace: "kept for 30 days" }];
  const { space, run, asked } = await setUp([add("kept for 7 days", "Too short.", { edits })]);
  expect([(await run("fix")).code, asked().includes("Author")]).toEqual([0, false]);
  expect(space.read(SPEC)).toBe(featureFiles()[SPEC].replace("7 days", "30 days"));
});

test("a thread with options waits for a decision, which then reaches every document and section", async () => {
  const edits = [
    { find: "kept for 7 days", replace: "kept for 30 days" },
    { find: "export invoices.", replace: "export invoices, for 30 days." },
    { path: MODEL, find: "7 days", replace: "30 days" },
  ];
  const { space, run, asked } = await setUp(
    [add("kept for 7 days", "How long?", { options: OPTIONS })],
    ({ threads }) => threads.map(({ id }) => ({ id, action: "fix", reply: "Done.", edits })),
  );
  const { code, file } = await run("fix");
  expect([code, file.stopped, asked().includes("Author")]).toEqual([
    1,
    "what is left needs a decision",
    false,
  ]);
  await space.run(["decide", SPEC, space.threads(SPEC)[0].id, "1"]);
  expect((await run("fix")).code).toBe(0);
  expect(stripThreads(space.read(SPEC))).toMatch(/invoices, for 30 days[\s\S]*kept for 30 days/);
  expect(space.read(MODEL)).toContain("after 30 days");
  const [{ status, replies }] = space.threads(SPEC);
  expect([status, replies[0].text, replies.at(-1).text]).toEqual([
    "RESOLVED",
    "Decided: 30 days",
    "Confirmed.",
  ]);
});

test("three threads that hang on one decision get one question, and no further review", async () => {
  const { space, run, asked } = await setUp(
    [
      add("kept for 7 days", "Too short for an audit."),
      add("signed for 30 days", "Links outlive their file.", { path: PLAN }),
      add("purged after 7 days", "Nobody agreed to this purge.", { path: MODEL }),
    ],
    ({ threads }) =>
      threads.map(({ id }) => ({ id, action: "ask", reply: "How long?", options: OPTIONS })),
  );
  await run();
  const { code, report } = await run("fix");
  const threads = report.files.flatMap((file) => file.threads);
  expect([code, asked(), threads.length]).toEqual([1, ["Author"], 3]);
  expect(threads.flatMap(({ options }) => options ?? [])).toEqual(OPTIONS);
  const written = space.read(SPEC);
  await run("fix");
  expect([asked(), space.read(SPEC)]).toEqual([[], written]);
});
