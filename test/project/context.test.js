import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { completion, fakeOpenAi, refusal } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const state = (intake, spec) => ({ stages: { intake, spec } });

async function promptFor(space, ...args) {
  const model = await fakeOpenAi();
  const result = await space.json([
    ...args,
    "--reviewers",
    "security",
    "--no-cache",
    ...model.flags,
  ]);
  return {
    ...result,
    prompt: model.calls[0]?.prompt,
    sent: result.file?.context.map(({ path, sent }) => `${path} ${sent}`),
  };
}

test("a state file names the ticket, the context and, for a plan, the spec", async () => {
  const space = workspace({
    "specs/T-1.md": "Spec words.\n\n> **[LOW | A | OPEN]** thread words\n",
    "specs/T-1-impl.md": "Plan words.\n",
    "notes.md": "Context words.\n",
    "t.json": { title: "Ticket words" },
    ".claude/swe-state/T-1.json": state(
      { ticket_file: "t.json" },
      { context_file: "notes.md", spec_file: "specs/T-1.md" },
    ),
  });
  const plan = await promptFor(space, "specs/T-1-impl.md");
  expect(plan.prompt).toMatch(/Ticket words[\s\S]*Context words[\s\S]*Spec words[\s\S]*Plan words/);
  expect(plan.prompt).not.toContain("**[LOW");
  expect((await promptFor(space, "specs/T-1.md")).sent).toEqual(["t.json whole", "notes.md whole"]);
});

test("without one, siblings serve, and flags name others", async () => {
  const space = workspace({
    "x.md": "S.\n",
    "x-impl.md": "P.\n",
    "x-context.md": "C.\n",
    "t.txt": "T.\n",
    "more.md": "M.\n",
  });
  expect(
    (await promptFor(space, "x-impl.md", "--ticket", "t.txt", "--context", "more.md")).sent,
  ).toEqual(["t.txt", "x-context.md", "x.md", "more.md"].map((path) => `${path} whole`));
  expect(await promptFor(space, "more.md")).toMatchObject({ code: 0, sent: [] });
  expect(await promptFor(space, "x.md", "--context", "gone.md")).toMatchObject({
    code: 2,
    prompt: undefined,
    stderr: expect.stringContaining("gone.md"),
  });
});

test.each(["gone.md", "../outside.md", "link.md", ".env", ".git/config"])(
  "a state file that names %s is refused before any call",
  async (path) => {
    const space = workspace({
      "x.md": "S.\n",
      ".env": "K=1",
      ".git/config": "",
      ".claude/swe-state/x.json": state({}, { context_file: path }),
    });
    writeFileSync(join(space.base, "outside.md"), "private");
    symlinkSync("../outside.md", space.path("link.md"));
    expect(await promptFor(space, "x.md")).toMatchObject({
      code: 2,
      prompt: undefined,
      stderr: expect.stringContaining("swe-state/x.json"),
    });
  },
);

test("links are followed inside the project, whole or as an outline", async () => {
  const space = workspace({
    "docs/doc.md":
      "See [a](../my%20api.md#top), [[Glossary|terms]], [b](long.md), [c](../../outside.md), [d](env.md), [e](gone.md).\n",
    "my api.md": "Api words.\n",
    "wiki/glossary.md": "Glossary words.\n",
    "docs/long.md": `# Long heading\n\n${"filler ".repeat(9000)}\n`,
    ".env": "private",
  });
  writeFileSync(join(space.base, "outside.md"), "private");
  symlinkSync("../.env", space.path("docs/env.md"));
  const { prompt, sent } = await promptFor(space, "docs/doc.md");
  expect(sent).toEqual(["my api.md whole", "docs/long.md outline", "wiki/glossary.md whole"]);
  expect(prompt).toMatch(/Api words[\s\S]*# Long heading[\s\S]*Glossary words/);
  expect(prompt).not.toMatch(/filler|private\n/);
});

describe("a long document", () => {
  const sections = Array.from(
    { length: 12 },
    (_, index) =>
      `## Part ${index}\n\nFact ${index} holds. ${"More words follow here. ".repeat(index === 5 ? 900 : 120)}\n\n`,
  );
  const LONG = sections
    .join("")
    .replace("## Part 1\n", "> **[LOW | SecurityReviewer | OPEN]** Earlier.\n\n## Part 1\n");
  const reviewLong = async (answer, ...flags) => {
    const model = await fakeOpenAi(answer);
    return {
      model,
      ...(await workspace({ "doc.md": LONG }).json([
        "doc.md",
        "--reviewers",
        "security",
        ...model.flags,
        ...flags,
      ])),
    };
  };
  const squeezed = (text) => text.replace(/\s/g, "");

  test("is reviewed in parts that cover all of it, each with the outline and its own threads", async () => {
    const { model, file } = await reviewLong(
      ({ document }) => (document.includes("Fact 11") ? [add("Fact 11 holds")] : []),
      "--context-window",
      "5000",
      "--concurrency",
      "1",
    );
    expect(squeezed(model.calls.map(({ document }) => document).join(""))).toBe(
      squeezed(sections.join("")),
    );
    expect(
      model.calls.filter(
        ({ prompt, document }) =>
          prompt.length > 5000 * 4 || (document && !prompt.includes("## Part 10\n## Part 11")),
      ),
    ).toEqual([]);
    expect(model.calls.map(({ threads }) => threads.length).join("")).toMatch(/^10+$/);
    expect(file.changes.added).toBe(1);
  });

  test("is split when the server says that it overflows", async () => {
    const taken = [];
    const { code } = await reviewLong(({ prompt, document }) =>
      prompt.length > 24_000
        ? refusal(400, { code: "context_length_exceeded" })
        : void taken.push(document),
    );
    expect([code, squeezed(taken.join(""))]).toEqual([0, squeezed(sections.join(""))]);
  });

  test("fails within a few calls if nothing fits", async () => {
    const { code, model } = await reviewLong(() =>
      refusal(400, { type: "exceed_context_size_error" }),
    );
    expect([code, model.calls.length < 15]).toEqual([3, true]);
    expect(await reviewLong(() => [], "--context-window", "500")).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("no room"),
    });
  });

  test("that the server cuts silently is a failure, with the remedy", async () => {
    const { code, stderr } = await reviewLong(({ prompt }) =>
      completion({ content: "[]" }, { usage: { prompt_tokens: Math.min(prompt.length, 1024) } }),
    );
    expect([code, stderr]).toEqual([3, expect.stringContaining("OLLAMA_CONTEXT_LENGTH")]);
  });
});
