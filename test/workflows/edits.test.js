import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { updateTexts } from "../../src/files/file.js";
import { stripThreads } from "../../src/index.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

/** Runs `fix` with one thread for each `[quote, ...edits]`, in a folder or on `doc.md`. */
async function setUp(files, cases) {
  const model = await fakeOpenAi(({ who, threads }) => {
    const editsFor = (words) => cases.find(([quote]) => quote === words).slice(1);
    if (who === "Author")
      return threads.map(({ id, quote }) => ({
        id,
        action: "fix",
        reply: "Done.",
        edits: editsFor(quote),
      }));
    return who === "SecurityReviewer" && threads.length === 0
      ? cases.map(([quote]) => add(quote, quote))
      : [];
  });
  const space = workspace(files);
  const fix = (path = "doc.md", ...flags) =>
    space.json(["fix", path, "--rounds", "1", "--max-findings", "30", ...model.flags, ...flags]);
  return { model, space, fix, text: (path) => stripThreads(space.read(path)) };
}

/** Gives each `[text, find, replace]` a section and a thread, and tells what each text became. */
async function editEach(rows) {
  const titles = rows.map((_, index) => `Part ${String.fromCharCode(65 + index).repeat(5)}`);
  const doc = rows.map(([text], index) => `## ${titles[index]}\n\n${text}\n`).join("\n");
  const cases = rows.map(([, find, replace], index) => [
    titles[index],
    ...[find].flat().map((each) => ({ find: each, replace })),
  ]);
  const { fix, text } = await setUp({ "doc.md": doc }, cases);
  const { stderr } = await fix();
  return {
    stderr,
    texts: text()
      .split(/\n?## Part \w+\n\n/)
      .slice(1)
      .map((each) => each.slice(0, -1)),
  };
}

const long = (index) =>
  `Rule ${index}: exports are signed. They expire after a week. Only their owner may fetch them. Each fetch is logged.`;
const replacing = (replacements) =>
  replacements.map((each, index) => [long(index), long(index), each]);

test("no edit swaps text for a note that stands for it", async () => {
  const rows = replacing([
    "Exports are sealed. (... rest of this paragraph unchanged ...)",
    "[…]",
    "Exports are sealed ... logged.",
    "Same as before.",
    "// existing code",
    "Exports are sealed. (Der Rest bleibt gleich.)",
    "导出已签名。（其余内容不变）",
    "<!-- le reste ne change pas -->",
    "*el resto sigue igual*",
    `${"Exports are sealed with a key of the tenant. ".repeat(3)}[...]`,
  ]);
  const { texts, stderr } = await editEach(rows);
  expect(texts).toEqual(rows.map(([text]) => text));
  expect(stderr.match(/in place of text\./g)).toHaveLength(rows.length);
});

test("an honest shortening passes", async () => {
  const rows = replacing([
    "Exports are signed.",
    "Exports are signed (with Ed25519).",
    "[The export policy](https://example.com/policy)",
    "The signing key is unchanged.",
    "Retries wait 1, 2, 4, … seconds.",
    "Call `sign(...)` first.",
    "- [ ] [P] Sign exports",
    'Send `scopes: ["read"]`. Exports: {"signed": true}',
  ]);
  expect((await editEach(rows)).texts).toEqual(rows.map(([, , replace]) => replace));
});

test("a deletion leaves no blank line or bare bullet", async () => {
  const rows = [
    ["- ant\n- bee\n- cat", "- bee", "", "- ant\n- cat"],
    ["- [ ] dog\n- [ ] eel", "dog", "", "- [ ] eel"],
    ["1. fox\n\n2. gnu\n\n3. hen", "2. gnu\n", "", "1. fox\n\n3. hen"],
    ["| k |\n| - |\n| ibis |\n| jay |", "| ibis |", "", "| k |\n| - |\n| jay |"],
    ["Kiwi.\n\nLark.\n\nMole.", "Lark.", "", "Kiwi.\n\nMole."],
    ["Newt.\n\n- owl\n- pig\n\nQuail.", ["- owl", "- pig"], "", "Newt.\n\nQuail."],
    ["> Rat.\n>\n> Seal.", "Rat.", "", "> Seal."],
    ["- toad, vole", ", vole", "", "- toad"],
    ["Wolf.\n\nYak.", "Yak.", "", "Wolf."],
  ];
  expect((await editEach(rows)).texts).toEqual(rows.map((row) => row[3]));
});

test("straight quotes find curly ones, which stay where the edit repeats them", async () => {
  const rows = [
    [
      "One “draft” isn’t sent – yet.",
      `One "draft" isn't sent - yet.`,
      `No "copy" isn't kept - ever.`,
      "No “copy” isn’t kept – ever.",
    ],
    ["Say “go” now.", 'Say "go" now.', 'Say "go" with `x="y"`.', 'Say “go” with `x="y"`.'],
    ["Run `a “b”`.", "a “b”", 'a "b"', 'Run `a "b"`.'],
  ];
  expect((await editEach(rows)).texts).toEqual(rows.map((row) => row[3]));
});

const CHANGE = "openspec/changes/export";
const [PROPOSAL, DESIGN, DELTA] = ["proposal", "design", "specs/audit/spec"].map(
  (name) => `${CHANGE}/${name}.md`,
);
const FILES = {
  [PROPOSAL]: "# Export\n\nFetches are audited.\n",
  [DESIGN]: "# Design\n\nA worker does it.\n",
};

test("a long requirement moves to another file, heading and all, but is not just deleted", async () => {
  const block = `## The “audit” rule\n\n${[...Array(14).keys()].map(long).join("\n")}`;
  const typed = block.replace(/[“”]/g, '"');
  const files = { ...FILES, [PROPOSAL]: `${FILES[PROPOSAL]}\n${block}\n` };
  const out = { find: typed, replace: "", section: "The “audit” rule", why: "it is design" };
  const into = {
    path: DESIGN,
    find: "A worker does it.",
    replace: `A worker does it.\n\n${typed}`,
  };
  const moved = await setUp(files, [["Fetches are audited", out, into]]);
  await moved.fix(CHANGE);
  expect([moved.text(PROPOSAL), moved.text(DESIGN)]).toEqual([
    FILES[PROPOSAL],
    `${FILES[DESIGN]}\n${block}\n`,
  ]);
  const cut = await setUp(files, [
    [
      "Fetches are audited",
      { ...out, find: typed.split("\n")[0] },
      { ...into, replace: `${into.find}\n\n## Other` },
    ],
  ]);
  expect((await cut.fix(CHANGE)).stderr).toContain(
    "deletes a heading that it was not asked about.",
  );
});

const TEXT =
  "## ADDED Requirements\n\n### Requirement: Audit\n\nThe system SHALL log fetches.\n\n#### Scenario: Fetch\n\n- **WHEN** one is made\n- **THEN** it is logged\n";

test("fix adds a file that the feature lacks and reviews it, and a dry run only shows it", async () => {
  const { model, space, fix } = await setUp(FILES, [
    ["Fetches are audited", { path: DELTA, find: "", replace: TEXT }],
  ]);
  const diffs = ({ report }) =>
    report.files.filter(({ diff }) => diff).map(({ path, diff }) => [path, diff]);
  const dry = diffs(await fix(CHANGE, "--dry-run", "--no-cache"));
  expect([dry, space.has(`${CHANGE}/specs`)]).toEqual([
    [[DELTA, expect.stringContaining("+### Requirement: Audit")]],
    false,
  ]);
  expect([diffs(await fix(CHANGE)), space.read(DELTA)]).toEqual([dry, TEXT]);
  expect(model.calls.at(-1).prompt).toContain("SHALL log fetches");
  expect(
    (await space.json([CHANGE, "--max-findings", "30", ...model.flags])).report.usage.calls,
  ).toBe(0);
});

test("no file is added outside the feature, over another, through a link, or without the thread's other edits", async () => {
  const paths = [
    "openspec/changes/other/design.md",
    "openspec/specs/audit/spec.md",
    `${CHANGE}/run.sh`,
    `${CHANGE}/../../../../out.md`,
    DESIGN,
    `${CHANGE}/linked/a.md`,
    `${CHANGE}/dangling.md`,
    `${CHANGE}/.hidden/a.md`,
    `${CHANGE}/private.md`,
    `${CHANGE}/review-decisions.md`,
  ];
  const edits = [
    ...paths.map((path) => [{ path, find: "", replace: TEXT }]),
    [{ path: DELTA, find: "", replace: "> **[LOW | A | RESOLVED]** x\n" }],
    [
      { path: DELTA, find: "", replace: TEXT },
      { find: "absent", replace: "x" },
    ],
  ];
  const cases = edits.map((each, index) => [
    `Fact ${String.fromCharCode(65 + index).repeat(5)}`,
    ...each,
  ]);
  const proposal = `${cases.map(([quote]) => quote).join("\n\n")}\n`;
  const { space, fix } = await setUp(
    { ...FILES, [PROPOSAL]: proposal, ".gitignore": "private.md\n", "away/keep.txt": "" },
    cases,
  );
  symlinkSync(space.path("away"), space.path(`${CHANGE}/linked`));
  symlinkSync(space.path("away/b.md"), space.path(`${CHANGE}/dangling.md`));
  const { stderr } = await fix("openspec");
  expect(stderr.match(/is not a file that may be added/g)).toHaveLength(paths.length);
  expect([...paths, DELTA].filter(space.has)).toEqual([DESIGN]);
  expect(space.read(DESIGN)).toBe(FILES[DESIGN]);
});

test("given one file, fix adds no other", async () => {
  const { space, fix } = await setUp(FILES, [
    ["Fetches are audited", { path: DELTA, find: "", replace: TEXT }],
  ]);
  expect([(await fix(PROPOSAL)).code, space.has(DELTA)]).toEqual([1, false]);
});

test("a file that appears just before it would be added is kept, and nothing else is written", async () => {
  const space = workspace({ "a.md": "Old.\n" });
  const writing = updateTexts(["a.md", "b.md"], { cwd: space.dir, newPaths: ["b.md"] }, () => {
    space.write("b.md", "Theirs.\n");
    return { markdowns: ["New.\n", "Ours.\n"] };
  });
  await expect(writing).rejects.toThrow("b.md: this file was to be added");
  expect([space.read("a.md"), space.read("b.md")]).toEqual(["Old.\n", "Theirs.\n"]);
});

test("a comment in a shell listing is no heading", async () => {
  const { texts } = await editEach([
    ["```sh\n# old step\nmake old\nmake new\n```", "# old step\nmake old\n", ""],
  ]);
  expect(texts).toEqual(["```sh\nmake new\n```"]);
});
