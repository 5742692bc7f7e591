// A feature is reviewed as one: what is sent, what a change costs, and where its threads go.
import { expect, test } from "vitest";
import { fakeOpenAi, groupsBy } from "../support/fake-openai.js";
import { FEATURE, featureFiles, MODEL, PLAN, SPEC, TASKS } from "../support/feature.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

async function setUp(answer = () => [], files = {}) {
  const model = await fakeOpenAi((call) =>
    call.who === "Grouper" ? groupsBy(call, () => "one defect") : model.script(call),
  );
  model.script = answer;
  const space = workspace({ ...featureFiles(), ...files });
  const run = (...args) => space.json([...args, ...model.flags]);
  const review = (...args) => run(...args, "--reviewers", "security");
  return { model, space, run, review };
}
const count = (text, part) => text.split(part).length - 1;
const CONFLICT = add("signed for 30 days", "The spec keeps an export for a week.");
const OTHER_SIDE = add("kept for 7 days", "The plan's links outlive it.");

test("each reviewer is asked once, and is sent each document once", async () => {
  const { model, run } = await setUp();
  const { report } = await run(FEATURE);
  expect([report.usage.calls, report.files.length]).toEqual([4, 4]);
  for (const { prompt } of model.calls) {
    for (const text of Object.values(featureFiles())) expect(count(prompt, text.trim())).toBe(1);
    expect(prompt).toMatch(/## Spec mode[\s\S]*## Impl mode/);
  }
  expect((await run(FEATURE, "--quick")).report.usage.calls).toBe(1);
});

test.each([
  ["its quote", { anchor: "signed for 30 days" }, PLAN],
  ["its path, when two hold the quote", { anchor: "7 days", path: MODEL }, MODEL],
  ["the end of its path", { anchor: "7 days", path: "data-model.md" }, MODEL],
  ["its quote, when the path is wrong", { anchor: "signed for 30 days", path: SPEC }, PLAN],
  ["its path, when the quote is nowhere", { anchor: "zq absent zq", path: TASKS }, TASKS],
])("a finding goes to a document by %s", async (_name, finding, path) => {
  const { review } = await setUp(() => [{ ...CONFLICT, ...finding }]);
  const { code, report } = await review(FEATURE);
  const holders = report.files.filter(({ threads }) => threads.length > 0);
  expect([code, holders.map((file) => file.path)]).toEqual([1, [path]]);
});

test("a defect that two reviewers see from two files is one thread, and one won't-fix ends it everywhere", async () => {
  const { space, run } = await setUp(({ who, document }) => {
    const finding = { SecurityReviewer: CONFLICT, CompletenessReviewer: OTHER_SIDE }[who];
    return finding && document.includes(finding.anchor) ? [finding] : [];
  });
  const { code, report } = await run(FEATURE);
  expect([code, report.open.total, space.threads(PLAN).length]).toEqual([1, 1, 1]);
  expect((await run(FEATURE)).report.usage.calls).toBe(0);

  // Alone, the spec gets no second thread, and does not pass while the first is open.
  const alone = await run(SPEC);
  expect([alone.code, space.read(SPEC)]).toEqual([1, featureFiles()[SPEC]]);
  expect(alone.report.files[1]).toMatchObject({ path: PLAN, sibling: true });

  await space.run(["resolve", FEATURE, space.threads(PLAN)[0].id, "--wontfix", "Known"]);
  const declined = space.read(PLAN);
  const runs = [[FEATURE], [SPEC], ["fix", FEATURE], ["fix", SPEC], [FEATURE, "--shard", "1/2"]];
  for (const args of runs) {
    expect((await run(...args)).code, args.join(" ")).toBe(0);
    expect([space.read(SPEC), space.read(PLAN)]).toEqual([featureFiles()[SPEC], declined]);
  }
});

test("one file's reviewers are told of the siblings' threads, and asked again once those are gone", async () => {
  const { model, space, review } = await setUp(({ document, prompt }) => {
    if (document.includes(CONFLICT.anchor)) return [CONFLICT];
    return prompt.includes(CONFLICT.comment) ? [] : [OTHER_SIDE];
  });
  await review(PLAN);
  expect((await review(SPEC)).file.threads).toEqual([]);
  await space.run(["reply", PLAN, space.threads(PLAN)[0].id, "Is it?"]);
  const calls = model.calls.length;
  await review(SPEC);
  expect(model.calls.length).toBe(calls);
  await space.run(["strip", PLAN]);
  expect((await review(SPEC)).code).toBe(1);
});

test("a sibling's thread that is less grave does not stand for a finding", async () => {
  const { space, review } = await setUp(({ document }) =>
    document.includes(CONFLICT.anchor) ? [{ ...CONFLICT, severity: "LOW" }] : [OTHER_SIDE],
  );
  await review(PLAN);
  const plan = space.read(PLAN);
  expect([(await review(SPEC)).code, space.threads(SPEC).length, space.read(PLAN)]).toEqual([
    1,
    1,
    plan,
  ]);
});

test("withdrawing a thread whose id two files share takes its path", async () => {
  const both = [SPEC, MODEL].map((path) => add("7 days", "Too short.", { path }));
  const { model, space, review } = await setUp(() => both);
  model.answer = (call) => (call.who === "Grouper" ? '{"groups": []}' : model.script(call));
  await review(FEATURE);
  const [{ id }] = space.threads(SPEC);
  expect(space.threads(MODEL)).toMatchObject([{ id }]);
  for (const [path, left] of [
    [undefined, 2],
    [SPEC, 1],
  ]) {
    model.script = () => [{ action: "remove", anchor: id, path }];
    expect((await review(FEATURE, "--no-cache")).report.open.total).toBe(left);
  }
  expect(space.threads(SPEC)).toEqual([]);
});

test("--shard keeps each feature whole", async () => {
  const { review } = await setUp(undefined, {
    "specs/002-b/spec.md": "B.\n",
    "specs/002-b/plan.md": "P.\n",
  });
  const pathsOf = async (shard) =>
    (await review("specs", "--shard", shard)).report.files.map(({ path }) => path.split("/")[1]);
  expect([await pathsOf("1/2"), await pathsOf("2/2")]).toEqual([
    Array(4).fill("001-export"),
    ["002-b", "002-b"],
  ]);
});

test("a checklist gets the rules and no model, unless it or its folder is named", async () => {
  const checklist = `${FEATURE}/checklists/ux.md`;
  const { model, space, review } = await setUp(undefined, {
    [checklist]: "See [the mock-up](gone.md).\n",
  });
  const { stdout } = await space.run([FEATURE, ...model.flags]);
  await review(SPEC);
  expect([
    model.calls.some(({ prompt }) => prompt.includes("See [the mock-up]")),
    space.threads(checklist).length,
  ]).toEqual([false, 1]);
  expect(stdout).toContain(`Only the rules read ${checklist}.`);
  for (const named of [checklist, `${FEATURE}/checklists`]) {
    await review(named, "--no-cache");
    expect(model.calls.at(-1).document).toContain("See [the mock-up]");
  }
});

test.each([
  ["a tick", "- [ ] T001 Add the table", "- [X] T001 Add the table"],
  ["a task under way", "- [ ] T002", "- [~] T002"],
  [
    "a tick with its commit",
    "- [ ] T001 Add the table",
    "- [x] T001 Add the table [commit: 3f2a9c1]",
  ],
  ["a checkpoint", "# Tasks", "# Tasks [checkpoint: 3f2a9c1]"],
  ["a status", "Status: draft", "Status: in-progress"],
])("%s makes no call", async (_name, from, to) => {
  const { model, space, run } = await setUp(({ who, turn }) => {
    if (who === "CodebaseReviewer" && turn === 0) return '{"lookups": [{"search": "T00"}]}';
    return [{ SecurityReviewer: CONFLICT, CompletenessReviewer: OTHER_SIDE }[who] ?? []].flat();
  });
  space.git("init");
  space.git("add", ".");
  space.git("commit", "-m", "Base");
  await run(FEATURE, "--code");
  await run(SPEC);
  const calls = model.calls.length;
  space.edit(from, to, TASKS);
  for (const args of [[FEATURE, "--code"], [SPEC], ["--since", "HEAD"]])
    expect((await run(...args)).code).toBe(1);
  expect(model.calls.length).toBe(calls);
});

test.each([
  ["an open task's number", "- [ ] Keep 1000000 rows\n", "- [ ] Keep 2000000 rows\n"],
  ["a status in a listing", "```yaml\nstatus: draft\n```\n", "```yaml\nstatus: done\n```\n"],
  ["a field's default", "- status: draft\n", "- status: active\n"],
])("%s is no mark of progress", async (_name, before, after) => {
  const { space, review } = await setUp(undefined, { [TASKS]: before });
  await review(FEATURE);
  space.write(TASKS, after);
  expect((await review(FEATURE)).report.usage.calls).toBe(1);
});

test.each([
  ["an earlier review", []],
  ["a review of the spec alone in between", [], SPEC],
  ["--since", ["--since", "HEAD", "--no-cache"]],
])(
  "with %s, an edit is shown, and a minor finding counts where it caused one",
  async (_name, flags, between) => {
    const { model, space, review } = await setUp();
    space.git("init");
    space.git("add", ".");
    space.git("commit", "-m", "Base");
    await review(FEATURE);
    space.edit("kept for 7 days", "kept for 90 days", SPEC);
    if (between) await review(between);
    model.answer = ({ who }) =>
      who === "Grouper"
        ? '{"groups": []}'
        : [
            add("purged after 7 days", "The spec now says 90 days.", { severity: "MEDIUM" }),
            add("Each row has an owner", "An export should name its owner's team.", {
              severity: "MEDIUM",
            }),
          ];
    const { report } = await review(FEATURE, ...flags);
    expect(model.calls.findLast(({ who }) => who !== "Grouper").prompt).toContain(
      "-An export is kept for 7 days.\n+An export is kept for 90 days.",
    );
    expect([space.threads(MODEL), report.heldBack]).toMatchObject([
      [{ quote: "purged after 7 days" }],
      1,
    ]);
  },
);

test("stories are packed into groups that each get the PRD, and an edit or a new story asks about one", async () => {
  const story = (index) => `docs/stories/${Math.floor(index / 6) + 1}.${index % 6}.story.md`;
  const stories = Array.from({ length: 30 }, (_, index) => [
    story(index),
    `# Story\n\nStory ${index} begins. ${"It goes on. ".repeat(60)}\n`,
  ]);
  const { model, space, review } = await setUp(undefined, {
    "docs/prd.md": "# PRD\n\nThe product sends invoices.\n",
    ...Object.fromEntries(stories),
  });
  const ask = async () => {
    model.calls.length = 0;
    await review("docs", "--feature-tokens", "500");
    return model.calls.map(({ prompt }) => prompt);
  };
  const prompts = await ask();
  expect([prompts.length > 4, prompts.length < 20]).toEqual([true, true]);
  expect(prompts.map((prompt) => count(prompt, "sends invoices"))).toEqual(prompts.map(() => 1));
  expect(stories.map((_, index) => count(prompts.join(), `Story ${index} begins`))).toEqual(
    stories.map(() => 1),
  );
  space.edit("begins.", "starts here, and has more to say.", story(7));
  expect(await ask()).toHaveLength(1);
  space.write("docs/stories/1.9.story.md", "# Story\n\nA late one.\n");
  expect(await ask()).toHaveLength(1);
});

test("a feature that overflows the model is reviewed by halves", async () => {
  const { model, review } = await setUp(({ document }) =>
    count(document, "<file-") > 2
      ? { status: 400, body: { error: { code: "context_length_exceeded", message: "Too long." } } }
      : [CONFLICT].filter(({ anchor }) => document.includes(anchor)),
  );
  const { code, report } = await review(FEATURE);
  expect([code, report.complete, model.calls.length]).toEqual([1, true, 3]);
});

test("a file that is deleted during the review costs the others nothing", async () => {
  const { model, space, review } = await setUp();
  model.script = async () => {
    (await import("node:fs")).rmSync(space.path(TASKS));
    return [CONFLICT];
  };
  const { code, report } = await review(FEATURE);
  expect([code, report.errors, space.threads(PLAN).length]).toMatchObject([
    2,
    [{ path: TASKS }],
    1,
  ]);
});

test("the report counts the files sent and the tokens, which it estimates for a command", async () => {
  const space = workspace({ ...featureFiles(), "model.cjs": 'console.log("[]")' });
  const args = [FEATURE, "--quick", "--no-cache", "--command", `"${process.execPath}" model.cjs`];
  const { stdout } = await space.run(args);
  expect(stdout).toMatch(
    /Sent 4 files\. --verbose lists them\.\n.*1 call, about [1-9][\d,]+ input tokens/,
  );
  expect((await space.run([...args, "--verbose"])).stdout).toContain(`${MODEL}, `);
  expect((await space.json(args)).report.usage.estimated).toBe(true);
});

test.each([
  [[], 4, "SecurityReviewer"],
  [["--quick"], 1, "Panel"],
])("prompts %j and merge take the folder", async (flags, prompts, name) => {
  const space = workspace(featureFiles());
  const { stdout } = await space.run(["prompts", FEATURE, "--out", "p", ...flags]);
  expect(stdout.trim().split("\n")).toHaveLength(prompts);
  const merge = (comments, ...more) => {
    space.write(`p/comments-${name}.json`, { comments });
    return space.run(["merge", FEATURE, `p/comments-${name}.json`, ...more]);
  };
  for (const more of [["--screen"], []]) {
    const reviewer = "SecurityReviewer";
    const findings = [
      { ...CONFLICT, reviewer },
      add("7 days", "Name the job.", { path: MODEL, reviewer }),
    ];
    expect((await merge(findings, ...more)).code).toBe(1);
    const threads = [PLAN, MODEL].flatMap((path) => space.threads(path));
    expect(threads).toMatchObject([{ reviewer }, { reviewer }]);
    const removals = threads.map(({ id }) => ({ action: "remove", anchor: id, reviewer }));
    expect([(await merge(removals, ...more)).code, space.read(PLAN)]).toEqual([
      0,
      featureFiles()[PLAN],
    ]);
  }
});
