import { expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { workspace } from "../support/workspace.js";

const documents = (folder, ...names) =>
  Object.fromEntries(names.map((name) => [`${folder}/${name}.md`, `About ${folder} ${name}.\n`]));
const CONSTITUTION = { ".specify/memory/constitution.md": "Exports are always encrypted.\n" };

async function review(files, target) {
  const model = await fakeOpenAi();
  const { report } = await workspace(files).json([target, "--quick", ...model.flags]);
  return { report, calls: model.calls.map(({ prompt }) => prompt) };
}

test("a Conductor track is read with the principles, and without its index or the archive", async () => {
  const files = {
    ...documents("conductor/tracks/a", "spec", "plan", "index"),
    ...documents("conductor/archive/b", "spec", "plan"),
    ...documents("conductor", "tech-stack", "code_styleguides/go"),
  };
  const { report, calls } = await review(files, ".");
  expect(report.files.filter(({ path }) => path.includes("archive"))).toEqual([]);
  const track = calls.filter((call) => call.includes("About conductor/tracks/a plan"));
  expect(track).toHaveLength(1);
  for (const text of ["tracks/a spec", "conductor tech-stack", "conductor code_styleguides/go"])
    expect(track[0]).toContain(text);
  expect(calls.join()).not.toContain("tracks/a index");
});

test.each(["specs/billing/001-export", "specs/export", "work/export"])(
  "%s is one spec-kit feature, with the constitution",
  async (folder) => {
    const files = {
      ...CONSTITUTION,
      ...documents(folder, "spec", "plan", "tasks", "research", "contracts/api", "checklists/ux"),
      ...documents("specs/other/001-export", "spec"),
    };
    const { calls } = await review(files, folder);
    expect(calls).toHaveLength(1);
    expect(calls[0]).toContain("always encrypted");
    expect(calls[0]).not.toMatch(/About specs\/other|checklists\/ux\./);
    const space = workspace(files);
    expect((await space.run(["init"])).stdout).toContain("spec-kit");
    const { report } = await space.json(["status"]);
    expect(report.files.map(({ path }) => path)).toContain(`${folder}/spec.md`);
  },
);

test.each([
  ["no spec", { ...CONSTITUTION, ...documents("work", "plan", "research") }],
  ["no .specify above", documents("work", "spec", "research")],
])("a folder with %s is no spec-kit feature", async (_name, files) => {
  const { report } = await review(files, "work/research.md");
  expect(report.files[0].context).toEqual([]);
});

test("a BMAD 7 story is read with its own epic", async () => {
  const tickets = "_bmad-output/initiative-shop/tickets";
  const files = {
    ...documents(`${tickets}/epic-cart`, "epic-cart", "tickets/story-add"),
    ...documents(`${tickets}/epic-pay`, "epic-pay", "tickets/story-card"),
  };
  const { report } = await review(files, `${tickets}/epic-cart/tickets/story-add.md`);
  expect(report.files).toMatchObject([
    { mode: "impl", context: [{ kind: "spec", path: `${tickets}/epic-cart/epic-cart.md` }] },
  ]);
});
