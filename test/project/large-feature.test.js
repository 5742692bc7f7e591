// Work on a feature's files is done once for all its documents, and never outlives a change to them.
import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { review } from "../../src/index.js";
import { featureOf } from "../../src/project/feature.js";
import { neighboursOf } from "../../src/project/neighbours.js";
import { resolveSettings } from "../../src/project/settings.js";
import { fileSource } from "../../src/project/source.js";
import { separate } from "../../src/threads/syntax/separate.js";
import { PROJECT, workspace } from "../support/workspace.js";

const COUNTER = JSON.stringify(join(PROJECT, "test/support/count-reads.cjs"));
const SPEC = "# Export\n\n- **FR-001**: It MUST export.\n";
const STORIES = "_bmad-output/specs/spec-export";

/** Each document cites an id that is defined nowhere, so the rules search all the others for it. */
function project([spec, pathOf], size) {
  const pages = Array.from({ length: size }, (_, index) => [
    pathOf(100 + index),
    `# Part ${index}\n\nIt meets FR-001 and FR-009.\n`,
  ]);
  return workspace({ [spec]: SPEC, ...Object.fromEntries(pages) });
}

const SHAPES = {
  "a spec-kit feature": ["specs/001-a/spec.md", (n) => `specs/001-a/contracts/${n}.md`],
  "BMAD stories": ["docs/prd.md", (n) => `docs/stories/1.${n}.md`],
  "the stories of one BMAD spec": [`${STORIES}/SPEC.md`, (n) => `${STORIES}/stories/${n}.md`],
};

const unknownIn = ({ files }) =>
  files.filter(({ threads }) => threads.some(({ rule }) => rule === "unknown-id")).length;

describe.each(Object.entries(SHAPES))("%s", (_name, shape) => {
  test("ten times the documents take at most eleven times the file operations", async () => {
    const measure = async (size) => {
      const space = project(shape, size);
      const env = { NODE_OPTIONS: `--require ${COUNTER}` };
      const calls = [];
      // The first run writes threads, the second fills the cache, and the third is served from it.
      for (const flags of [["--no-cache"], [], []]) {
        const { report, stderr } = await space.json([".", ...flags], { env });
        expect(unknownIn(report)).toBe(size);
        calls.push(Number(stderr));
      }
      return calls;
    };
    const [small, large] = [await measure(10), await measure(100)];
    for (const [run, calls] of large.entries()) expect(calls / small[run]).toBeLessThan(11);
  });

  test("a cached finding follows a definition that is added, edited away or deleted", async () => {
    const space = project(shape, 2);
    const count = async () => unknownIn(await review(".", { cwd: space.dir, env: space.env }));
    const notes = shape[1](999);
    const counts = [await count()];
    for (const text of ["- **FR-009**: It imports.\n", "Nothing.\n", "- **FR-009**: Again.\n"]) {
      space.write(notes, text);
      counts.push(await count());
    }
    rmSync(space.path(notes));
    expect([...counts, await count()]).toEqual([2, 0, 2, 0, 2]);
  });
});

describe("settings that live long", () => {
  async function open(files) {
    const space = workspace(files);
    const settings = await resolveSettings({ cwd: space.dir, env: space.env });
    const siblingsOf = (path) => featureOf(path, settings).siblings.map((each) => each.path);
    return { space, settings, siblingsOf };
  }

  test("see a sibling that is added or deleted, also after a review", async () => {
    const { space, settings, siblingsOf } = await open({ "specs/001-a/spec.md": SPEC });
    const release = settings.documentCache.reserve(["specs/001-a/spec.md"]);
    expect(siblingsOf("specs/001-a/spec.md")).toEqual([]);
    release();
    space.write("specs/001-a/contracts/api.md", "# API\n");
    expect(siblingsOf("specs/001-a/spec.md")).toEqual(["specs/001-a/contracts/api.md"]);
    rmSync(space.path("specs/001-a/contracts/api.md"));
    expect(siblingsOf("specs/001-a/spec.md")).toEqual([]);
  });

  test("see a new sibling in a review that starts while another runs", async () => {
    const { space, settings, siblingsOf } = await open({ "specs/001-a/spec.md": SPEC });
    settings.documentCache.reserve([]);
    expect(siblingsOf("specs/001-a/spec.md")).toEqual([]);
    space.write("specs/001-a/contracts/api.md", "# API\n");
    settings.documentCache.reserve([]);
    expect(siblingsOf("specs/001-a/spec.md")).toEqual(["specs/001-a/contracts/api.md"]);
  });

  test("see that a plan now cites another spec", async () => {
    const { space, siblingsOf } = await open({
      "plans/export.md": "# Plan\n\nSpec: [it](../notes/one.md)\n",
      "notes/one.md": SPEC,
      "notes/other.md": SPEC,
    });
    expect(siblingsOf("plans/export.md")).toEqual(["notes/one.md"]);
    space.edit("one.md", "other.md", "plans/export.md");
    expect(siblingsOf("plans/export.md")).toEqual(["notes/other.md"]);
  });

  test("drop a sibling whose link has come to lead into a .env file", async () => {
    const { space, siblingsOf } = await open({
      "specs/001-a/spec.md": SPEC,
      "notes/plan.md": "# Plan\n",
      ".env": "SIZE=1\n",
    });
    symlinkSync(space.path("notes/plan.md"), space.path("specs/001-a/plan.md"));
    expect(siblingsOf("specs/001-a/spec.md")).toEqual(["specs/001-a/plan.md"]);
    rmSync(space.path("notes/plan.md"));
    symlinkSync(space.path(".env"), space.path("notes/plan.md"));
    expect(siblingsOf("specs/001-a/spec.md")).toEqual([]);
  });

  test("see their own edit to a reserved file", async () => {
    const { space, settings } = await open({ "spec.md": SPEC });
    const textOf = ({ read }) => read("/spec.md").text;
    const shared = () => neighboursOf(space.path("plan.md"), settings).share(textOf);
    settings.documentCache.reserve(["spec.md"]);
    expect(shared()).toBe(SPEC);
    await fileSource("spec.md", settings).update(() => ({ document: separate("# Import\n") }));
    expect(shared()).toBe("# Import\n");
  });
});
