import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fakeOpenAi, groupsBy } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { PROJECT, workspace } from "../support/workspace.js";

function project(layout, files) {
  const space = workspace(files);
  cpSync(join(PROJECT, "fixtures/layouts", layout), space.dir, { recursive: true });
  space.git("init");
  space.git("add", ".");
  space.git("commit", "-m", "Base");
  return space;
}
const name = (path) => path.split("/").at(-1);
const summary = ({ files }) =>
  files.map(
    ({ path, mode, context }) =>
      `${name(path)} ${mode}: ${context.map((item) => `${item.kind} ${name(item.path)}`).join(", ")}`,
  );
const QUICK = ["--quick", "--dry-run"];
const FEATURE = "specs/003-export";

test.each([
  [
    "spec-kit",
    [
      "plan.md impl: spec spec.md, sibling tasks.md, principles constitution.md",
      "spec.md spec: sibling plan.md, sibling tasks.md, principles constitution.md",
      "tasks.md impl: spec spec.md, spec plan.md, principles constitution.md",
    ],
  ],
  [
    "kiro",
    [
      "design.md spec: spec requirements.md, sibling tasks.md, principles tech.md",
      "requirements.md spec: sibling design.md, sibling tasks.md, principles tech.md",
      "tasks.md impl: spec requirements.md, spec design.md, principles tech.md",
    ],
  ],
  [
    "openspec",
    [
      "proposal.md spec: sibling spec.md, sibling tasks.md, principles config.yaml, standing spec.md",
      "spec.md spec: sibling proposal.md, sibling tasks.md, principles config.yaml, standing spec.md",
      "tasks.md impl: spec proposal.md, spec spec.md, principles config.yaml, standing spec.md",
      "spec.md spec: principles config.yaml",
    ],
  ],
  [
    "superpowers",
    [
      "2026-03-02-saved-searches.md impl: spec 2026-03-01-saved-searches-design.md",
      "2026-02-10-dark-mode-design.md spec: ",
      "2026-03-01-saved-searches-design.md spec: sibling 2026-03-02-saved-searches.md",
    ],
  ],
  [
    "bmad",
    [
      "spec-sign-out.md impl: spec prd.md, spec architecture.md",
      "architecture.md spec: spec prd.md, sibling spec-sign-out.md",
      "prd.md spec: sibling architecture.md, sibling spec-sign-out.md",
    ],
  ],
])(
  "%s is found with no set-up, and each document is read with its feature",
  async (layout, expected) => {
    const model = await fakeOpenAi();
    const space = project(layout, { ".notes/idea.md": "Later.\n" });
    expect(summary((await space.json([".", ...QUICK, ...model.flags])).report)).toEqual(expected);
    expect((await space.json(["status", "**/*.md"])).report.files).toHaveLength(expected.length);
  },
);

test.each([
  [
    "front matter",
    "---\norigin: docs/ideas/a.md\n---\n\n# Work\n",
    "docs/plans/work.md",
    "work.md impl: spec a.md",
  ],
  [
    "its opening lines",
    "# Work\n\n**Spec:** `ideas/a.md`\n",
    "docs/work.md",
    "work.md impl: spec a.md",
  ],
  [
    "its topic",
    "# Work\n",
    "docs/plans/2026-01-02-dark-mode-plan.md",
    "2026-01-02-dark-mode-plan.md impl: spec dark-mode-design.md",
  ],
  ["nothing, if two designs have its topic", "# Work\n", "docs/plans/sync.md", "sync.md impl: "],
])("a plan is tied to its spec by %s", async (_name, text, path, expected) => {
  const model = await fakeOpenAi();
  const designs = ["ideas/a", "plans/dark-mode-design", "designs/sync", "specs/sync"].map(
    (each) => [`docs/${each}.md`, `${each}\n`],
  );
  const space = workspace({ [path]: text, ...Object.fromEntries(designs) });
  expect(summary((await space.json([path, ...QUICK, ...model.flags])).report)).toEqual([expected]);
});

test("a project describes its own layout, and siblings keep to their budget", async () => {
  const model = await fakeOpenAi();
  const layout = {
    name: "ours",
    requirements: [".work/{feature}/why.md"],
    tasks: [".work/{feature}/how.md"],
    principles: ["RULES.md"],
  };
  const space = workspace({
    ".work/a/why.md": `# Why\n\n${"Because. ".repeat(500)}\n`,
    ".work/a/how.md": "So.\n",
    ".work/b/why.md": "Other.\n",
    "RULES.md": "Be brief.\n",
    "spec-review.config.json": { layouts: [layout], exclude: ["RULES.md"], featureTokens: 200 },
  });
  expect((await space.json([".", ...QUICK, ...model.flags])).file).toMatchObject({
    path: ".work/a/how.md",
    mode: "impl",
    context: [
      { path: ".work/a/why.md", sent: "outline" },
      { path: "RULES.md", sent: "whole" },
    ],
  });
  space.write("spec-review.config.json", { layouts: [{ ...layout, tasks: ["../x.md"] }] });
  expect((await space.run(["."])).stderr).toContain("relative glob");
});

test("under --since a changed spec has its plan looked at again, and what is skipped is named", async () => {
  const model = await fakeOpenAi((call) =>
    call.who === "Grouper"
      ? groupsBy(call, String)
      : call.document.includes("nightly job mails")
        ? [add("A nightly job", "It must be hourly now.")]
        : [],
  );
  const space = project("kiro");
  const requirements = ".kiro/specs/reminders/requirements.md";
  const run = () => space.json(["--since", "HEAD", ...QUICK, ...model.flags]);
  await space.run(["comment", requirements, "Why?", "--line", "1"]);
  expect((await run()).report.files).toHaveLength(1);
  space.edit("7 days", "1 hour", requirements);
  space.edit("UTC", "local time", ".kiro/steering/tech.md");
  const { code, report } = await run();
  expect([code, report.files.map(({ path }) => name(path)), report.skipped]).toEqual([
    1,
    ["design.md", "requirements.md", "tasks.md"],
    [{ path: ".kiro/steering/tech.md", reason: "in a hidden folder" }],
  ]);
  expect((await space.run(["status", "--since", "HEAD"])).stdout).toContain(
    "Skipped 1 file (in a hidden folder).",
  );
});

test("a breach of a principle goes back until it quotes the principle", async () => {
  const quoted = 'The constitution says "No tenant may ever read another tenant\'s data".';
  const model = await fakeOpenAi(({ turn }) => [
    add("the shared bucket", turn === 0 ? "This breaks the constitution." : quoted),
  ]);
  const { file } = await project("spec-kit").json([
    `${FEATURE}/plan.md`,
    "--reviewers",
    "security",
    ...model.flags,
  ]);
  expect(file.threads).toMatchObject([{ comment: quoted }]);
});

test("fix leaves a frozen block alone", async () => {
  const path = "_bmad-output/implementation-artifacts/spec-sign-out.md";
  const model = await fakeOpenAi(({ who, threads }) =>
    who === "Author"
      ? threads.map(({ id }) => ({
          id,
          action: "fix",
          reply: "Done.",
          edits: [{ find: "the current session", replace: "every session" }],
        }))
      : [add("the current session", "FR-2 ends them all.")],
  );
  const space = project("bmad");
  const { stderr } = await space.run(["fix", path, "--reviewers", "security", ...model.flags]);
  expect([stderr, space.read(path)]).toEqual([
    expect.stringContaining("frozen"),
    expect.stringContaining("ends the current session."),
  ]);
});

test.each([
  ["spec-kit", { include: ["specs"] }],
  ["kiro", { include: [".kiro/specs"] }],
  [
    "openspec",
    { include: ["openspec/changes", "openspec/specs"], exclude: ["openspec/changes/archive"] },
  ],
])("init detects %s", async (layout, expected) => {
  const space = project(layout, {
    ".specify/templates/plan-template.md": "[FEATURE]\n",
    "docs/architecture.md": "Ours.\n",
  });
  expect((await space.run(["init"])).stdout).toMatch(new RegExp(`layout of ${layout}\\.`, "i"));
  expect(JSON.parse(space.read("spec-review.config.json"))).toEqual({
    ...expected,
    failOn: "high",
    keepDecisions: true,
  });
});

test.each([
  ["specs/001-a/spec.md", "specs/archived", "002-b/tasks.md"],
  ["specs/001-a/spec.md", "specs/archive", "2026/002-b/checklists/ux.md"],
  [".kiro/specs/archive/design.md", ".kiro/specs/_done", "b/tasks.md"],
  ["docs/superpowers/plans/a.md", "docs/superpowers/plans/archive", "b.md"],
  ["docs/stories/a.md", "docs/stories/COMPLETED", "v1/b.md"],
  ["openspec/specs/archive/spec.md", "openspec/changes/archive", "b/tasks.md"],
])("beside %s, %s is reviewed only when it is named", async (current, archive, old) => {
  const space = workspace({ [current]: "Text.\n", [`${archive}/${old}`]: "Old text.\n" });
  const reviewed = async (...paths) =>
    (await space.json(paths)).report.files.map(({ path }) => path);
  expect([await reviewed("."), await reviewed(archive)]).toEqual([
    [current],
    [`${archive}/${old}`],
  ]);
  await space.run(["init"]);
  expect(await reviewed()).toEqual([current]);
});

test("a requirement that another pending change adds is not unknown", async () => {
  const space = project("openspec");
  const rules = async () =>
    (await space.json(["openspec/changes/partial-refunds"])).report.files.flatMap(({ threads }) =>
      threads.map(({ rule }) => rule),
    );
  expect(await rules()).toEqual(["unknown-requirement"]);
  space.write(
    "openspec/changes/returns/specs/billing/spec.md",
    "## ADDED Requirements\n\n### Requirement: Returns\n\nIt SHALL.\n",
  );
  expect(await rules()).toEqual([]);
});

test("a ticked task's missing file is history once a later feature exists", async () => {
  const space = workspace({
    "specs/001-a/tasks.md": "- [x] T001 Create `src/a.ts`\n",
    "src/b.ts": "",
  });
  const open = async () => (await space.json(["specs/001-a"])).report.open.LOW;
  expect(await open()).toBe(1);
  space.write("specs/002-b/spec.md", "Rename it.\n");
  expect(await open()).toBe(0);
});

test("a layout's task list may track open work, but its requirements may have no hole", async () => {
  const text = "TBD\n\nThe tabs are Notes / TODO\n";
  const space = workspace({
    "specs/001-a/spec.md": text,
    "specs/001-a/tasks.md": `${text}\nTODO: tidy up.\n`,
  });
  expect(
    (await space.json(["specs"])).report.files.map(({ threads }) =>
      threads.map(({ quote }) => quote),
    ),
  ).toEqual([["TBD"], []]);
});

test.each([
  [["specs/001-a/spec.md", "tests/fixtures/specs/001-b/spec.md", "examples/rfcs/a.md"], "specs"],
  [
    ["rfcs/a.md", "rfcs/Archive/2025/b.md", "rfcs/_templates/c.md"],
    "rfcs",
    "rfcs/Archive",
    "rfcs/_templates",
  ],
  [["specs/001-a/spec.md", "specs/001-a/examples/b.md"], "specs"],
  [["openspec/specs/templates/spec.md", "openspec/specs/templates/notes.md"], "openspec/specs"],
])("of %j, init takes %s and leaves out only what is not live", async (files, folder, ...left) => {
  const space = workspace(Object.fromEntries(files.map((file) => [file, "Text.\n"])));
  await space.run(["init"]);
  const { include, exclude = [] } = JSON.parse(space.read("spec-review.config.json"));
  expect([include, exclude]).toEqual([[folder], left]);
});
