import { expect, test, vi } from "vitest";
import { review } from "../../src/index.js";
import { Body } from "../../src/markdown/body.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { workspace } from "../support/workspace.js";

// Together the documents are far more than is kept in memory at a time.
const LISTING = `\`\`\`text\n${`${"row ".repeat(250)}\n`.repeat(8)}\`\`\`\n`;

/** 1,000 documents. Siblings lie side by side, in folders far apart, or are shared by all. */
function manyFeatures() {
  const files = {};
  const add = (path, text) => {
    files[path] = `# ${path}\n\n${text}\n\n## Limits\n\n${LISTING}`;
  };
  add("docs/prd.md", "- FR1: Export.");
  for (let number = 100; number < 211; number++) {
    add(`specs/${number}-a/spec.md`, "- **FR-001**: It MUST export.");
    add(`specs/${number}-a/plan.md`, "It meets FR-001 within [the limits](spec.md#limits).");
    add(`specs/${number}-a/tasks.md`, "- [ ] T001 Export (FR-001), as [planned](plan.md#limits)");
    add(`docs/superpowers/specs/${number}-design.md`, "One table.");
    add(`docs/superpowers/plans/${number}.md`, `Spec: [a](../specs/${number}-design.md#limits)`);
    add(`openspec/specs/c${number}/spec.md`, "### Requirement: Export\n\nIt SHALL export.");
    add(`openspec/changes/${number}/tasks.md`, "- [ ] 1.1 Export");
    add(
      `openspec/changes/${number}/specs/c${number}/spec.md`,
      "## MODIFIED Requirements\n\n### Requirement: Export\n\nIt SHALL export CSV.",
    );
    add(`docs/stories/${number}.md`, "It meets FR1.");
  }
  return files;
}

test.each(["rules", "a model"])(
  "with %s, each of 1,000 documents is parsed once, however many siblings read it",
  async (reviewer) => {
    const model = reviewer === "a model" && (await fakeOpenAi());
    const { dir: cwd, env } = workspace(manyFeatures());
    const [parsed, titles] = [new WeakSet(), []];
    const { get } = Object.getOwnPropertyDescriptor(Body.prototype, "tree");
    const spy = vi.spyOn(Body.prototype, "tree", "get").mockImplementation(function () {
      if (this.text !== "" && !parsed.has(this)) titles.push(this.text.split("\n", 1)[0]);
      parsed.add(this);
      spy.mockClear();
      return get.call(this);
    });
    const options = model ? { baseUrl: `${model.url}/v1`, model: "fake", quick: true } : {};
    const report = await review(".", { cwd, env, ...options }).finally(() => spy.mockRestore());
    const again = titles.filter((title, index) => titles.indexOf(title) < index);
    expect([report.files.length, report.passed, again]).toEqual([1000, true, []]);
    expect(titles).toHaveLength(1000);
  },
  240_000,
);
