import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { diskCache } from "../../src/models/cache.js";
import { completion, fakeOpenAi, refusal } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const DOC =
  "# Storage\n\nTokens are stored in Redis. Backups run nightly.\n\n# Expiry\n\nSessions never expire.\n";
const LEAK = add(
  "Tokens are stored in Redis",
  "A Redis dump would expose live tokens. Store a hash.",
);

/** Only the security reviewer speaks, and says what `script.say` gives. */
async function setUp(say = () => [LEAK], doc = DOC) {
  const script = { say };
  const model = await fakeOpenAi((call) =>
    call.who === "SecurityReviewer" ? script.say(call) : [],
  );
  const space = workspace({ "doc.md": doc });
  const review = async (...flags) => {
    model.calls.length = 0;
    return space.json(["doc.md", ...model.flags, ...flags]);
  };
  return { script, model, space, review };
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

test("an unchanged document costs no call and no byte, and a stripped one gets its threads back", async () => {
  const long = `Backups ${"are copied to another region and kept there ".repeat(4)}for ever.`;
  const { space, review } = await setUp(
    () => [LEAK, add(long, "Who deletes them?")],
    `${DOC}\n${long}\n`,
  );
  await review();
  const reviewed = space.read();
  expect([(await review()).report.usage.calls, space.read()]).toEqual([0, reviewed]);
  await space.run(["strip", "doc.md"]);
  expect([(await review()).report.usage.calls, space.read()]).toEqual([0, reviewed]);
});

test("a resolved or answered thread calls only its reviewer, once", async () => {
  const { script, model, space, review } = await setUp();
  const [{ id }] = (await review()).file.threads;
  script.say = () => [];
  space.edit("OPEN", "RESOLVED");
  await review();
  expect([model.calls.map(({ who }) => who), space.threads()[0].status]).toEqual([
    ["SecurityReviewer"],
    "RESOLVED",
  ]);
  expect((await review()).report.usage.calls).toBe(0);

  script.say = () => [{ action: "reopen", anchor: id }];
  await space.run(["reply", "doc.md", id, "It is hashed."]);
  await review();
  expect(model.calls).toMatchObject([{ threads: [{ replies: [{ text: "It is hashed." }] }] }]);
  expect(space.threads()).toMatchObject([{ id, status: "OPEN", replies: [{ author: "dana" }] }]);
  expect((await review()).report.usage.calls).toBe(0);
});

test("a withdrawn finding leaves no trace, and does not come back from the cache", async () => {
  const { script, space, review } = await setUp();
  const [{ id }] = (await review()).file.threads;
  await space.run(["reply", "doc.md", id, "They are random ids, not credentials."]);
  script.say = () => [{ action: "remove", anchor: id }];
  await review();
  expect([space.read(), (await review()).report.usage.calls, space.read()]).toEqual([DOC, 0, DOC]);
});

test("minor findings count only in changed sections, unless --full", async () => {
  const { script, model, space, review } = await setUp(() => []);
  await review();
  space.edit("never expire", "expire daily");
  script.say = () => [
    add("Backups run", "Old nit.", { severity: "LOW" }),
    add("expire daily", "New nit.", { severity: "LOW" }),
    LEAK,
  ];
  const { file } = await review();
  expect(model.calls[0].prompt).toContain('Only these sections have changed: "Expiry"');
  expect([file.threads.length, file.heldBack]).toMatchObject([
    2,
    [{ comment: "Old nit.", reason: "unchanged-section" }],
  ]);
  expect((await space.run(["doc.md", "--verbose", ...model.flags])).stdout).toMatch(
    /Old nit\.[\s\S]*Held back 1 finding/,
  );
  expect((await review("--full")).file.changes.added).toBe(1);
});

test.each([
  [
    "in like words on the same block",
    [add("Backups run nightly", "Anyone with a Redis backup can use the tokens; hash them.")],
  ],
  [
    "in other words on the same quote",
    [add("stored in Redis", "Credentials leak when the datastore is breached.")],
  ],
  [
    "by reopening it",
    ({ threads }) => [{ action: "reopen", anchor: threads[0].id, comment: "Said anew." }],
  ],
  [
    "by removing and adding it",
    ({ threads }) => [
      { action: "remove", anchor: threads[0].id },
      add("Tokens", "Store a hash: a dump exposes tokens."),
    ],
  ],
])("with no cache, a thread repeated %s changes nothing", async (_name, say) => {
  const { script, space, review } = await setUp();
  await review("--no-cache");
  const reviewed = space.read();
  script.say = typeof say === "function" ? say : () => say;
  await review("--no-cache");
  expect(space.read()).toBe(reviewed);
});

test("a different defect on the same block is still added", async () => {
  const { script, review } = await setUp();
  await review("--no-cache");
  script.say = () => [add("Backups run nightly", "A day of sign-ups is lost on a restore.")];
  expect((await review("--no-cache")).file.changes.added).toBe(1);
});

test("won't fix holds against models and rules, also after edits", async () => {
  const { script, space, review } = await setUp(() => [LEAK], `${DOC}\nThe limit is TBD.\n`);
  const ids = (await review()).file.threads.map(({ id }) => id);
  await space.run(["resolve", "doc.md", ...ids, "--wontfix", "accepted"]);
  space.edit("nightly", "hourly");
  const closed = space.read();
  script.say = () => [
    { action: "reopen", anchor: ids[0] },
    { ...LEAK, severity: "CRITICAL" },
  ];
  expect([(await review("--no-cache")).code, space.read()]).toEqual([0, closed]);
});

test("one defect from several reviewers is one thread, and two defects are two", async () => {
  const replies = {
    SecurityReviewer: [LEAK],
    CompletenessReviewer: [
      add("stored in Redis", "Live tokens are exposed by a Redis dump.", { severity: "MEDIUM" }),
    ],
    EfficiencyReviewer: [
      add("stored in Redis", "Redis memory grows with every sign-in.", { severity: "LOW" }),
    ],
  };
  const model = await fakeOpenAi(({ who }) => replies[who]);
  const space = workspace({ "doc.md": DOC });
  const { file } = await space.json(["doc.md", ...model.flags]);
  expect(file.threads).toMatchObject([
    { severity: "HIGH", comment: `${LEAK.comment} (Also raised by CompletenessReviewer.)` },
    { reviewer: "EfficiencyReviewer" },
  ]);
  const reviewed = space.read();
  for (const flags of [[], ["--no-cache"]]) await space.run(["doc.md", ...model.flags, ...flags]);
  expect(space.read()).toBe(reviewed);
});

test("two long accounts of one defect are one thread, though their figures differ", async () => {
  const account =
    "Nightly backups copy the whole Redis store, so a restore silently revives revoked sessions and loses every newer login";
  const replies = {
    CompletenessReviewer: [add("Backups", `${account} of 24 hours.`)],
    SecurityReviewer: [add("nightly", `${account} of 1 day.`)],
  };
  const model = await fakeOpenAi(({ who }) => replies[who]);
  expect(
    (await workspace({ "doc.md": DOC }).json(["doc.md", ...model.flags])).file.threads,
  ).toMatchObject([{ reviewer: "SecurityReviewer" }]);
});

test("guesses are dropped, the cap keeps the gravest, and the rest do not trickle in", async () => {
  const say = () => [
    add("Storage", "Minor.", { severity: "LOW" }),
    add("Expiry", "Guess.", { severity: "CRITICAL", confidence: "low" }),
    LEAK,
  ];
  const { review } = await setUp(say);
  const { file, report } = await review("--max-findings", "1");
  expect([file.threads.map(({ comment }) => comment), report.heldBack]).toEqual([
    [LEAK.comment],
    2,
  ]);
  expect((await review("--max-findings", "1")).file.changes.added).toBe(0);
});

test("a failure is not cached, and a corrupt or unwritable cache is only a miss", async () => {
  const { script, space, review } = await setUp(() => refusal(400, { message: "no" }));
  await review();
  script.say = () => [LEAK];
  expect((await review()).report.usage.calls).toBe(1);
  for (const path of filesIn(space.env.XDG_CACHE_HOME)) writeFileSync(path, 'sum\n{"comments": 7}');
  expect(await review()).toMatchObject({ code: 1, stderr: "", report: { usage: { calls: 4 } } });
  space.env.XDG_CACHE_HOME = space.path("doc.md");
  expect(await review()).toMatchObject({ code: 1, stderr: "", report: { usage: { calls: 4 } } });
});

test("a dry run is not paid for twice, and does not count as a round", async () => {
  const { review } = await setUp(() => [add("Backups", "Nit.", { severity: "LOW" })]);
  await review("--dry-run");
  expect(await review()).toMatchObject({
    report: { usage: { calls: 0 } },
    file: { changes: { added: 1 } },
  });
});

test("the cache is bounded, and keeps the newest", () => {
  const { dir } = workspace();
  const cache = diskCache(dir);
  for (let index = 0; index < 100; index++) cache.set(`00${index}`, "x".repeat(20_000));
  expect(filesIn(dir).reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThanOrEqual(
    256 * 1024,
  );
  expect(cache.get("0099")).toHaveLength(20_000);
});

test("reaching --max-tokens is exit 3, with what was finished merged", async () => {
  const usage = { prompt_tokens: 4200, completion_tokens: 300 };
  const model = await fakeOpenAi(({ who }) =>
    completion({ content: JSON.stringify([add("Tokens", who)]) }, { usage }),
  );
  const { code, file, report, stderr } = await workspace({ "doc.md": DOC }).json([
    "doc.md",
    "--max-tokens",
    "9300",
    ...model.flags,
  ]);
  expect([
    code,
    file.threads.length,
    file.failures.length,
    report.usage.inputTokens + report.usage.outputTokens,
  ]).toEqual([3, 2, 2, 9000]);
  expect(stderr).toContain("--max-tokens");
});
