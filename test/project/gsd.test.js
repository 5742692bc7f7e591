import { expect, test } from "vitest";
import { withoutProgress } from "../../src/markdown/progress.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { workspace } from "../support/workspace.js";

const PHASE = ".planning/phases/01-export";
const [FIRST, SECOND] = [`${PHASE}/01-01-PLAN.md`, `${PHASE}/01-02-PLAN.md`];
const LINK = "See [the format](gone.md).";
const plan = (dependsOn, action = "Write the rows.") =>
  `---\nphase: 01-export\ndepends_on:${dependsOn}\nwave: 1\n---\n\n<tasks>\n\n<task type="auto">\n<action>\n\n${action}\n\nFlush.\n\nClose.\n</action>\n</task>\n\n</tasks>\n`;
const project = (files) =>
  workspace({
    ".planning/REQUIREMENTS.md": "# Requirements\n\n- [ ] **EXP-01**: Export invoices\n",
    ".planning/STATE.md": "# State\n",
    ".planning/milestones/v1.0-phases/01-login/01-01-PLAN.md": plan(" []"),
    [`${PHASE}/01-01-SUMMARY.md`]: "# Summary\n",
    [FIRST]: plan(" []"),
    [SECOND]: plan(' ["01-01"]'),
    ...files,
  });
const reviewed = async (space, ...inputs) =>
  (await space.json(inputs)).report.files.map(({ path }) => path).sort();

test("finds a phase, and skips progress and past milestones", async () => {
  expect(await reviewed(project(), ".")).toEqual([".planning/REQUIREMENTS.md", FIRST, SECOND]);
});

test.each([".planning/", ".planning/*"])(
  "naming it is enough when git ignores %s",
  async (line) => {
    const space = project({ ".gitignore": `${line}\n`, "doc.md": "# Doc\n" });
    expect(await reviewed(space, ".")).toEqual(["doc.md"]);
    expect(await reviewed(space, PHASE)).toEqual([FIRST, SECOND]);
    space.write("spec-review.config.json", { include: [".planning", "doc.md"] });
    expect(await reviewed(space)).toEqual(["doc.md"]);
  },
);

test.each([' ["01-02"]', "\n  - 01-02-PLAN", " [2]"])("a cycle blocks: %j", async (field) => {
  const space = project({ [FIRST]: plan(field) });
  expect((await space.run([FIRST])).code).toBe(1);
  expect(space.read(FIRST)).toMatch(/^---\n[^>]*---\n\n> .*01-01-PLAN → 01-02-PLAN → 01-01-PLAN/s);
  space.write(SECOND, plan(' ["02-01"] # not 01-01'));
  expect((await space.run([FIRST])).code).toBe(0);
});

test.each([
  [FIRST, plan(" []", LINK), "</tasks>"],
  [
    `${PHASE}/01-CONTEXT.md`,
    `# Context\n\n- **D-01:** ${LINK}\n- **D-02:** CSV.\n`,
    "- **D-02:** CSV.",
  ],
  [
    ".planning/ROADMAP.md",
    `# Roadmap\n\n**Success Criteria** (what must be TRUE):\n  1. ${LINK}\n  2. It opens.\n`,
    "  2. It opens.",
  ],
])("a thread in %s stays out of what GSD reads", async (path, text, last) => {
  const space = project({ [path]: text });
  await space.run([path]);
  expect(space.read(path)).toContain(`${last}\n\n> `);
  expect(space.read(path).startsWith(text)).toBe(true);
  await space.run(["strip", path]);
  expect(space.read(path)).toBe(text);
});

test("the tables of progress are no change to the roadmap", () => {
  const before = withoutProgress(
    "| A-01 | Phase 1 | Pending |\n| 1. Export | 0/2 | Not started | - |",
  );
  const after = "| A-01 | Phase 1 | Complete |\n| 1. Export | 2/2 | Complete | 2026-01-02 |";
  expect(withoutProgress(after)).toBe(before);
  expect(withoutProgress(after.replace("Phase 1", "Phase 2"))).not.toBe(before);
});

test("phases that have only plans are reviewed apart, and a decision on the roadmap stays off the root", async () => {
  const model = await fakeOpenAi(({ document }) =>
    document.includes("Ship it")
      ? [{ action: "add", anchor: "Ship it", severity: "HIGH", comment: "When?" }]
      : [],
  );
  const space = workspace({
    ".planning/ROADMAP.md": "# Roadmap\n\nShip it soon.\n",
    ".planning/phases/01-a/01-01-PLAN.md": "First plan.\n",
    ".planning/phases/02-b/02-01-PLAN.md": "Second plan.\n",
  });
  const review = () => space.run([".", "--reviewers", "security", "--no-cache", ...model.flags]);
  expect((await review()).code).toBe(1);
  expect(model.calls.map(({ document }) => /First plan[\s\S]*Second plan/.test(document))).toEqual([
    false,
    false,
    false,
  ]);
  const [{ id }] = space.threads(".planning/ROADMAP.md");
  await space.run(["resolve", ".planning/ROADMAP.md", id, "--wontfix", "No date."]);
  await space.run(["strip", ".", "--keep-decisions"]);
  expect([space.has(".planning/phases/review-decisions.md"), (await review()).code]).toEqual([
    true,
    0,
  ]);
});
