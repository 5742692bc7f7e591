import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { fakeOpenAi, refusal } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const TOKEN = ["ghp", "aB3dE6gH9jK2mN5pQ8sT1vW4yZ7cF0hJ3kL6"].join("_");
const FILES = {
  "plan.md": "# Plan\n\nMake `saveReport` return at once, in `src/store.ts`.\n",
  "AGENTS.md": "Never block the event loop.\n",
  "src/store.ts": "export function saveReport() {}\n",
  "src/main.ts": "// Start.\nconst id = await saveReport();\n",
  "src/retry.ts": "export const attempts = 3;\n",
  "src/other.ts": "export const unrelated = 1;\n",
};
const finding = (quote = "await saveReport()", path = "src/main.ts") =>
  add("return at once", "The entry point needs its result.", { evidence: [{ path, quote }] });
const looking = (...lookups) => JSON.stringify({ lookups });

const UNUSABLE_THEN_LOOKING = [
  JSON.stringify({ comments: [{ ...finding(), severity: "BLOCKER" }], lookups: [{ list: "src" }] }),
  looking({ read: "src/retry.ts" }),
];

async function setUp(turns, files = {}) {
  const model = await fakeOpenAi(({ who, turn }) =>
    /Codebase|Panel|Own/.test(who) ? turns[Math.min(turn, turns.length - 1)] : [],
  );
  const space = workspace({ ...FILES, ...files });
  space.git("init");
  space.git("add", ".");
  const review = (...flags) => {
    model.calls.length = 0;
    return space.json(["plan.md", ...model.flags, ...flags]);
  };
  const sent = () => model.calls.map(({ prompt }) => prompt).join("\n");
  return { model, space, review, sent };
}

test("without --code no source is sent, and the report mentions the flag once", async () => {
  const { model, space, sent } = await setUp([[]], { "b/plan.md": FILES["plan.md"] });
  const { stdout } = await space.run(["plan.md", "b", ...model.flags]);
  expect([stdout.split("--code").length - 1, /export function|src\/main/.test(sent())]).toEqual([
    1,
    false,
  ]);
  expect(await space.run(["plan.md", "--reviewers", "codebase", ...model.flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--code"),
  });
});

test("it starts with the files that are named, looks further, and its evidence reaches every report", async () => {
  const { model, space, review } = await setUp([
    looking({ search: "ATTEMPTS" }, { list: "src" }),
    [finding()],
  ]);
  const { code, file } = await review("--code");
  const [first, second] = model.calls
    .filter(({ who }) => who === "CodebaseReviewer")
    .map(({ prompt }) => prompt);
  expect(first).toMatch(
    /other\.ts[\s\S]*Never block[\s\S]*export function saveReport[\s\S]*await saveReport/,
  );
  expect([
    first.includes("attempts = 3"),
    second.includes("src/retry.ts:1: export const attempts = 3"),
  ]).toEqual([false, true]);
  expect(model.calls.filter(({ prompt }) => prompt.includes("export function"))).toHaveLength(2);
  expect([code, file.threads[0].evidence, file.context.map(({ path }) => path)]).toEqual([
    1,
    [{ path: "src/main.ts", line: 2, quote: "await saveReport()" }],
    ["AGENTS.md", "src/store.ts", "src/main.ts", "src/retry.ts"],
  ]);
  expect(space.read("plan.md")).toContain("`src/main.ts:2`");
  const sarif = JSON.parse((await space.run(["status", "plan.md", "--format", "sarif"])).stdout);
  expect(sarif.runs[0].results[0].relatedLocations).toMatchObject([
    { physicalLocation: { artifactLocation: { uri: "src/main.ts" }, region: { startLine: 2 } } },
  ]);
  await space.run(["fix", "plan.md", "--code", ...model.flags]);
  expect(model.calls.find(({ who }) => who === "Author").prompt).toContain("await saveReport()");
});

test("its answer holds until something that it read or searched for changes", async () => {
  const { space, review } = await setUp([
    looking({ search: "attempts" }, { read: "plan.md" }, { search: "entry point" }),
    [finding()],
  ]);
  const calls = async () => (await review("--code")).report.usage.calls;
  await calls();
  const reviewed = space.read("plan.md");
  space.write("lib/new.ts", "export const fresh = 1;\n");
  space.edit("1", "2", "src/other.ts");
  expect(await calls()).toBe(0);
  space.write("lib/new.ts", "export const attempts = 1;\n");
  expect(await calls()).toBe(2);
  space.edit("Start", "Begin.\n// Here", "src/main.ts");
  expect([await calls(), await calls(), space.read("plan.md")]).toEqual([2, 0, reviewed]);
});

test.each([
  ["evidence that is corrected", [[finding("made up")], [finding()]], 1, []],
  ["evidence that stays wrong", [[finding("made up")]], 0, ["refuted"]],
  ["evidence from a file that is not there", [[finding("await", "gone.ts")]], 0, ["refuted"]],
  [
    "wrong evidence and a failed repair",
    [[finding("made up")], refusal(400, { message: "no" })],
    3,
    ["refuted"],
  ],
  ["an unusable finding that is dropped between look-ups", [...UNUSABLE_THEN_LOOKING, []], 3, []],
  ["an unusable finding that is sent again", [...UNUSABLE_THEN_LOOKING, [finding()]], 1, []],
  ["look-ups without end", [looking({ read: "src/retry.ts" })], 3, []],
  [
    "a failure after a look-up",
    [looking({ read: "src/retry.ts" }), refusal(400, { message: "no" })],
    3,
    [],
  ],
])("%s", async (_name, turns, expected, held) => {
  const { model, review } = await setUp(turns);
  const { code, file } = await review("--code", "--reviewers", "codebase");
  expect([code, file.heldBack.map(({ reason }) => reason), model.calls.length <= 6]).toEqual([
    expected,
    held,
    true,
  ]);
});

test("a search that git cannot make is not taken for one with no match", async () => {
  const { space, review } = await setUp([looking({ search: "attempts" }), []]);
  space.git("config", "grep.threads", "-1");
  const { code, report } = await review("--code");
  expect([code, report.errors]).toMatchObject([
    2,
    [{ path: "plan.md", message: expect.stringMatching(/git grep failed.*--no-code/s) }],
  ]);
});

test("nothing ignored, binary, outside the project or secret is sent, however it is asked for", async () => {
  const hidden = ["ignored.txt", "forced.txt", ".env", "keys/id_rsa", "a.pem", "blob.bin"];
  const asked = [...hidden, "to-env", "to-outside", "../outside.txt", ".git/config"];
  const { space, review, sent } = await setUp(
    [
      looking(...asked.map((read) => ({ read }))),
      looking({ search: "private" }, { search: TOKEN.slice(0, 12) }, { read: "src/auth.ts" }),
      [],
    ],
    {
      ...Object.fromEntries(
        hidden.map((path) => [
          path,
          `saveReport private-words${path === "blob.bin" ? "\0" : ""}\n`,
        ]),
      ),
      ".gitignore": "ignored.txt\nforced.txt\n",
      "../outside.txt": "private-words\n",
      "src/auth.ts": `const token = "${TOKEN}";\n`,
      "plan.md": `${FILES["plan.md"]}\nSee ${asked.join(", ")}. Use ${TOKEN}.\n`,
    },
  );
  symlinkSync(".env", space.path("to-env"));
  symlinkSync("../outside.txt", space.path("to-outside"));
  space.git("add", "--force", "forced.txt", "to-env", "to-outside");
  await review("--code");
  expect(sent()).toContain('const token = "ghp_…"');
  expect(sent()).not.toMatch(
    new RegExp(`private-words|repositoryformatversion|${TOKEN.slice(12)}`),
  );
  await space.run(["prompts", "plan.md", "--out", "../out"]);
  expect(space.read("../out/prompt-SecurityReviewer.md")).not.toContain(TOKEN);
});

test("a long file is cut to the lines that matter, and all the code keeps to --code-tokens", async () => {
  const filler = "const filler = compute(1, 2, 3);\n".repeat(2000);
  const { model, review } = await setUp(
    [looking({ read: "src/store.ts" }, { read: "src/store.ts", from: 900 }), []],
    { "src/store.ts": `${filler}function saveReport() {}\n${filler}` },
  );
  await review("--code", "--code-tokens", "4000", "--reviewers", "codebase");
  const code = [...model.calls.at(-1).prompt.matchAll(/<(code-\w+)>([\s\S]*?)<\/\1>/g)]
    .map(([, , text]) => text)
    .join("");
  expect([
    model.calls[0].prompt.includes("function saveReport() {}"),
    code.length <= 4000 * 4,
  ]).toEqual([true, true]);
});

test("--quick, the config and a persona of one's own read code too", async () => {
  const own = {
    "team/Own.md": "---\ncode: true\n---\nRead it.\n",
    "spec-review.config.json": { personas: "team", code: true },
  };
  const { review, sent } = await setUp(
    [looking({ read: "src/retry.ts" }), [{ ...finding(), reviewer: "CodebaseReviewer" }]],
    own,
  );
  expect(await review("--quick", "--dry-run")).toMatchObject({
    report: { usage: { calls: 2 } },
    file: { threads: [{ reviewer: "CodebaseReviewer" }] },
  });
  expect((await review("--reviewers", "Own", "--dry-run")).file.threads).toMatchObject([
    { reviewer: "Own", evidence: [{ line: 2 }] },
  ]);
  await review("--no-code", "--reviewers", "Own");
  expect(sent()).not.toContain("attempts");
});

test.each([[[]], [["--screen"]]])(
  "an outside agent may read the repository, and merge %j checks its evidence",
  async (flags) => {
    const { space } = await setUp([]);
    await space.run(["prompts", "plan.md", "--code", "--out", "../out"]);
    expect(space.read("../out/prompt-CodebaseReviewer.md")).toContain("with your own tools");
    space.write("comments-CodebaseReviewer.json", [
      { ...finding("made up"), comment: "Other." },
      finding(),
    ]);
    expect(
      (await space.json(["merge", "plan.md", "comments-CodebaseReviewer.json", ...flags])).file,
    ).toMatchObject({
      threads: [{ evidence: [{ line: 2 }] }],
      heldBack: [{ reason: "refuted" }],
      warnings: [],
    });
  },
);
