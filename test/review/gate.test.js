import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fakeOpenAi, groupsBy, refusal } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { fixture, PROJECT, workspace } from "../support/workspace.js";

const DOC =
  "# Export\n\nThe worker writes each report to a bucket.\n\n# Delivery\n\nCustomers use a signed link.\n";
const PUBLIC = add(
  "writes each report to a bucket",
  "The bucket that holds each report is public.",
  { severity: "CRITICAL" },
);

/** `script` maps who is asked to their entries, or to a function of the call. */
async function setUp(script, doc = DOC) {
  const model = await fakeOpenAi((call) => {
    const reply = script[call.who];
    return typeof reply === "function" ? reply(call) : reply;
  });
  const space = workspace({ "doc.md": doc });
  const review = (...flags) => space.json(["doc.md", ...model.flags, ...flags]);
  const decline = () =>
    space.run(["resolve", "doc.md", ...space.threads().map(({ id }) => id), "--wontfix", "Known"]);
  return { model, space, review, decline };
}
const allSame = (call) => groupsBy(call, () => "one");

test.each([
  ["are one defect", allSame, 1],
  ["differ", (call) => groupsBy(call, String), 2],
])(
  "a graver finding beside a minor thread shuts the gate when they %s",
  async (_name, Grouper, count) => {
    const script = {
      Grouper,
      SecurityReviewer: [
        add("to a bucket", "Name the bucket that holds each report.", { severity: "LOW" }),
      ],
    };
    const { space, review } = await setUp(script);
    await review();
    space.edit("to a bucket.", "to a bucket. It is world-readable.");
    script.SecurityReviewer = [PUBLIC];
    const { code, file } = await review();
    expect([code, file.threads.length, file.threads[0]]).toMatchObject([
      1,
      count,
      { severity: "CRITICAL", comment: PUBLIC.comment },
    ]);
  },
);

test("raising a resolved thread again reopens it, and moves it to the new quote", async () => {
  const script = { Grouper: allSame, SecurityReviewer: [PUBLIC] };
  const { space, review } = await setUp(script);
  const [{ id }] = (await review()).file.threads;
  await space.run(["reply", "doc.md", id, "Done."]);
  await space.run(["resolve", "doc.md", id]);
  space.edit("writes each report to a bucket.\n", "makes reports.\n");
  space.edit("a signed link", "the open store");
  script.SecurityReviewer = [add("the open store", "Anyone can fetch them.")];
  expect(await review()).toMatchObject({
    code: 1,
    file: {
      changes: { added: 0, reopened: 1 },
      threads: [
        {
          id,
          status: "OPEN",
          quote: "the open store",
          section: "Delivery",
          replies: [{ text: "Done." }],
        },
      ],
    },
  });
});

test("serious findings over the cap appear once the others are declined, with no call", async () => {
  const names = [..."abcdefghijkl"].map((letter) => letter.repeat(6));
  const { review, decline } = await setUp(
    {
      SecurityReviewer: names.map((name) => add(name, `${name} breaks.`, { severity: "CRITICAL" })),
    },
    `${names.join("\n\n")}\n`,
  );
  expect((await review()).report.open.total).toBe(10);
  await decline();
  expect(await review()).toMatchObject({
    code: 1,
    report: { open: { total: 2 }, usage: { calls: 0 } },
  });
});

test("a finding that repeated a rule stands once the rule is off", async () => {
  const { space, review } = await setUp(
    { Grouper: allSame, CompletenessReviewer: [add("is TBD", "The limit is a placeholder.")] },
    "The limit is TBD.\n",
  );
  space.write("spec-review.config.json", { rules: { placeholder: "high" } });
  expect((await review()).file.threads).toMatchObject([{ rule: "placeholder" }]);
  space.write("spec-review.config.json", { rules: { placeholder: "off" } });
  expect(await review()).toMatchObject({ code: 1, file: { threads: [{ rule: null }] } });
});

test("one defect in two wordings and places is one thread, and outlives one reviewer's retreat", async () => {
  const script = {
    Grouper: allSame,
    SecurityReviewer: [PUBLIC],
    CompletenessReviewer: [add("a signed link", "Signing is pointless while storage is open.")],
  };
  const { model, space, review } = await setUp(script);
  const { threads } = (await review()).file;
  expect(threads).toMatchObject([
    { severity: "CRITICAL", comment: `${PUBLIC.comment} (Also raised by CompletenessReviewer.)` },
  ]);
  expect(model.calls.at(-1).prompt).toMatch(/"passage":"Customers use a signed link\."/);
  expect(model.calls.at(-1).prompt).not.toContain("# Delivery");
  await space.run(["reply", "doc.md", threads[0].id, "It is private."]);
  script.SecurityReviewer = [{ action: "remove", anchor: threads[0].id }];
  script.CompletenessReviewer = [];
  expect((await review()).code).toBe(1);
  await space.run(["strip", "doc.md"]);
  expect(await review("--reviewers", "completeness")).toMatchObject({
    code: 1,
    report: { usage: { calls: 0 } },
  });
});

test("if grouping fails all findings stand, and one reviewer alone needs none", async () => {
  const script = {
    Grouper: refusal(400, { message: "no" }),
    SecurityReviewer: [PUBLIC],
    CompletenessReviewer: [add("signed link", "Storage is open.")],
  };
  const { space, review } = await setUp(script);
  expect(await review()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("could not be compared"),
    report: { open: { total: 2 } },
  });
  space.write("doc.md", DOC);
  expect((await review("--no-cache", "--reviewers", "security")).report.usage.calls).toBe(1);
});

test("a won't-fix covers its defect wherever it moves, and no other", async () => {
  const script = {
    Grouper: (call) => groupsBy(call, (text) => /delete/.test(text)),
    SecurityReviewer: [add("to a bucket", "Any tenant can read the reports of others.")],
  };
  const { space, review, decline } = await setUp(script);
  await review();
  await decline();
  space.edit("to a bucket.\n", "somewhere.\n");
  script.SecurityReviewer = [add("a signed link", "Reports leak across customers.")];
  expect((await review()).code).toBe(0);
  script.SecurityReviewer = [add("a signed link", "Any tenant can delete the reports of others.")];
  expect((await review("--no-cache")).code).toBe(1);
});

test("a finding waits behind its reviewer's open thread on the same words, and no longer", async () => {
  const script = { Grouper: (call) => groupsBy(call, String), SecurityReviewer: [PUBLIC] };
  const { space, review, decline } = await setUp(script);
  await review();
  space.edit("Customers", "Clients");
  script.SecurityReviewer = [add("each report", "Nothing is encrypted.")];
  expect((await review()).file.heldBack).toMatchObject([{ reason: "waiting" }]);
  await decline();
  expect(await review()).toMatchObject({ code: 1, file: { changes: { added: 1 } } });
});

const EMPTY = '```json\n{"comments": []}\n```';
const BLOCKER = [
  { ...PUBLIC, severity: "BLOCKER" },
  add("signed link", "Nit.", { severity: "LOW" }),
];
test.each([
  [
    "a graded finding in its prose, which the repair drops",
    [`HIGH: Tenants see each other.\n\n${EMPTY}`, EMPTY],
    3,
  ],
  [
    "a graded finding in its prose, which the repair supplies",
    [`HIGH: It is public.\n\n${EMPTY}`, [PUBLIC]],
    1,
  ],
  ["words that it will not leave out", [`Nothing to report.\n\n${EMPTY}`], 3],
  ["such words beside a finding that blocks", [`Here it is: ${JSON.stringify([PUBLIC])}`], 1],
  [
    "a finding in JSON that stops short, which the repair drops",
    [JSON.stringify([PUBLIC]).slice(0, -9), EMPTY],
    3,
  ],
  [
    "a repair that only lowers the confidence",
    [[{ ...PUBLIC, anchor: "zzz" }], [{ ...PUBLIC, confidence: "low" }]],
    1,
  ],
  ["a verdict in another field", ['{"verdict":"fail","comments":[]}'], 3],
  [
    "findings under another key",
    ['{"comments":[],"issues":[{"text":"The bucket is public."}]}'],
    3,
  ],
  ["an unusable entry and a failed repair", [BLOCKER, refusal(400, { message: "no" })], 3],
  ["an unusable entry that the repair drops", [BLOCKER, []], 3],
  ["an entry with no comment", [[{ ...PUBLIC, comment: null }]], 3],
  ["a reopening of nothing", [[{ ...PUBLIC, action: "reopen" }]], 3],
  ["a wrong quote that the repair drops", [[{ ...PUBLIC, anchor: "zzz" }], []], 1],
  ["an unusable entry that is repaired", [BLOCKER, [PUBLIC]], 1],
  [
    "an all-clear in its prose, and then the JSON alone",
    [
      `I reviewed the document and found no HIGH or CRITICAL issues. Here is the JSON:\n\n${EMPTY}`,
      [],
    ],
    0,
  ],
  [
    "an all-clear in another field, and then the JSON alone",
    ['{"summary":"No problems found.","verdict":"pass","comments":[]}', []],
    0,
  ],
  ["other chatter, and then the JSON alone", [`Voici ma réponse.\n\n${EMPTY}`, []], 0],
])("a reply with %s", async (_name, turns, expected) => {
  const { review } = await setUp({ SecurityReviewer: ({ turn }) => turns[turn] ?? turns[0] });
  expect((await review()).code).toBe(expected);
  expect((await review()).code).toBe(expected);
});

test("under --since a deletion is reviewed, and a serious finding counts anywhere", async () => {
  const { space, review } = await setUp({
    SecurityReviewer: [PUBLIC, add("The worker", "Which?", { severity: "LOW" })],
  });
  space.git("init");
  space.git("add", ".");
  space.git("commit", "-m", "Base");
  space.edit(/\n# Delivery[\s\S]*/, "");
  expect(await review("--since", "HEAD")).toMatchObject({
    code: 1,
    report: { open: { total: 1 } },
  });
});

test("a finding that meets a lowered --fail-on counts in unchanged sections too", async () => {
  const script = {};
  const { space, review } = await setUp(script);
  await review();
  space.edit("Customers", "Clients");
  await review();
  script.SecurityReviewer = [{ ...PUBLIC, severity: "MEDIUM" }];
  expect((await review("--fail-on", "medium")).code).toBe(1);
});

test("text that is saved during a review is reported as not reviewed", async () => {
  const script = {};
  const { space, review } = await setUp(script);
  script.SecurityReviewer = () => space.write("doc.md", `${DOC}\nIt is public.\n`);
  expect(await review()).toMatchObject({
    code: 3,
    stderr: expect.stringContaining("newest text was not reviewed"),
    report: { complete: false },
  });
  expect(await review()).toMatchObject({ code: 0, report: { usage: { calls: 4 } } });
});

test("--quick makes one call, and each comment keeps its reviewer", async () => {
  const script = {
    Panel: [
      { ...PUBLIC, reviewer: "SecurityReviewer" },
      add("signed link", "How long?", { reviewer: "Nobody" }),
    ],
  };
  const { model, space, review } = await setUp(script);
  const { threads } = (await review("--quick")).file;
  await review("--quick");
  expect([model.calls.length, threads.map(({ reviewer }) => reviewer)]).toEqual([
    1,
    ["SecurityReviewer", "CompletenessReviewer"],
  ]);
  await space.run(["resolve", "doc.md", ...threads.map(({ id }) => id)]);
  script.Panel = threads.map(({ id }) => ({ action: "remove", anchor: id }));
  expect([(await review("--quick")).code, space.read()]).toEqual([0, DOC]);
});

test("embedded data is left out of prompts, and lines keep their numbers", async () => {
  const data = "iVBORw0KGgoAAAANSUhEUg".repeat(3);
  const doc = `![a](data:image/png;base64,${data.repeat(500)})\n\n\`\`\`\n${`${data}\n`.repeat(50)}\`\`\`\n\nThe end.\n`;
  const { model, review } = await setUp({}, doc);
  await review();
  const [{ document }] = model.calls;
  expect([document.length < 400, document.split("\n").length]).toEqual([
    true,
    doc.trim().split("\n").length,
  ]);
});

test("merge --screen joins what plain merge repeats, and refuses an unfinished answer", async () => {
  const folder = join(PROJECT, "fixtures/eval/recorded/c-share-links");
  const files = readdirSync(folder).map((name) => join(folder, name));
  const space = workspace({
    "doc.md": fixture("eval/c-share-links.md"),
    "comments-A.json": { summary: "HIGH: it leaks.", comments: [] },
  });
  const merged = async (...flags) =>
    (await space.json(["merge", "doc.md", ...files, "--dry-run", ...flags])).file.threads;
  const onCaching = (threads) => threads.filter(({ comment }) => /CDN/.test(comment)).length;
  expect([onCaching(await merged()), onCaching(await merged("--screen"))]).toEqual([4, 1]);
  expect((await space.run(["merge", "--screen", "doc.md", "comments-A.json"])).code).toBe(3);
});
