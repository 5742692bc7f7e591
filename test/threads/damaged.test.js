import { describe, expect, test } from "vitest";
import { listThreads, mergeComments, stripThreads } from "../../src/index.js";
import { add, mergeAs } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

const HIDDEN = ' <!-- sr id=k3f9 q="public" -->';
const CLEAN = "The bucket is public.\n\nMore.\n";
const around = (thread) => `The bucket is public.\n\n${thread}\n\nMore.\n`;

describe.each([HIDDEN, ""])("with hidden comment %j", (hidden) => {
  test.each([
    ["> **[CRITICAL | A | OPNE]**", /state is mistyped/],
    ["> **[CRITICAL | A | WON'T FIX]**", /state is mistyped/],
    ["> **[CRITICAL | A]**", /state is mistyped/],
    ["> **[CRITCAL | A | OPEN]**", /severity is mistyped/],
    ["> [CRITICAL | A | OPEN]", /marker is damaged/],
    ["> **[CRITICAL | A | OPEN]*", /marker is damaged/],
    ["> **CRITICAL | A | OPEN**", /marker is damaged/],
    ["> **\\[CRITICAL | A | OPEN\\]**", /marker is damaged/],
    ["**[CRITICAL | A | OPEN]**", /marker is damaged/],
    ["    > **[CRITICAL | A | OPEN]**", /indented too far/],
    ["\t> **[CRITICAL | A | OPEN]**", /indented too far/],
  ])("%j is an open thread with a warning", (marker, message) => {
    const markdown = around(`${marker} Close it.${hidden}`);
    expect(mergeComments(markdown, [])).toMatchObject({
      markdown,
      threads: [{ severity: "CRITICAL", reviewer: "A", status: "OPEN", comment: "Close it." }],
      warnings: [{ line: 3, message: expect.stringMatching(message) }],
    });
    expect(stripThreads(markdown)).toBe(CLEAN);
    const merged = mergeAs("B", markdown, add("bucket")).markdown;
    expect(listThreads(merged)).toHaveLength(2);
    expect(stripThreads(merged)).toBe(CLEAN);
  });
});

test("a thread from a tight list still counts when the list is un-nested", () => {
  const nested = mergeAs("A", "- a\n  - b\n    - public\n", add("public")).markdown;
  const flat = nested.replace("- a\n  - b\n    - ", "");
  expect(listThreads(flat)).toMatchObject([{ status: "OPEN" }]);
  expect(stripThreads(flat)).toBe("public\n");
});

test.each([
  `\`\`\`\n> **[HIGH | A | OPNE]** x${HIDDEN}\n\`\`\`\n`,
  `- a\n\n  ~~~md\n  > **[HIGH | A | OPEN]** x${HIDDEN}\n  ~~~\n`,
  `!!! note\n\n    \`\`\`\n    > **[HIGH | A | OPEN]** x${HIDDEN}\n    \`\`\`\n`,
  "A thread is written so:\n\n    > **[HIGH | A | OPEN]** x\n",
  "> HIGH | payments | OPEN\n",
  "> [HIGH | A | OPEN](https://example.com)\n",
])("%j is the author's", (markdown) => {
  expect(listThreads(markdown)).toEqual([]);
  expect(stripThreads(markdown)).toBe(markdown);
});

test.each([
  "    > **[CRITICAL | A | OPEN]**",
  "> **[CRITICAL | A | OPNE]**",
  "[CRITICAL | A | OPEN]",
])("%j shuts the gate until it is resolved", async (marker) => {
  const space = workspace({ "doc.md": around(`${marker} Close it.${HIDDEN}`) });
  for (const args of [["status"], ["--backend", "offline"]]) {
    const { code, file } = await space.json([...args, "doc.md"]);
    expect({ code, warnings: file.warnings }).toMatchObject({ code: 1, warnings: [{ line: 3 }] });
  }
  await space.run(["resolve", "doc.md", "k3f9", "--wontfix", "by design"]);
  expect(space.threads()).toMatchObject([{ wontFix: true }]);
  expect((await space.run(["status", "doc.md"])).code).toBe(0);
  await space.run(["strip", "doc.md"]);
  expect(space.read()).toBe(CLEAN);
});

test.each(["Keys rotate daily.", "iOS clients retry", "kubectl applies it."])(
  "%j typed under a reply with no full stop is the author's",
  (line) => {
    const markdown = `Text.\n\n> **[HIGH | A | OPEN]** Why?\n>\n> **dana:** will do\n${line}\n`;
    expect(listThreads(markdown)[0].replies).toEqual([{ author: "dana", text: "will do" }]);
    expect(stripThreads(markdown)).toBe(`Text.\n\n${line}\n`);
  },
);

test("a comment wrapped without `>` runs to its hidden comment", () => {
  const markdown = around(`> **[HIGH | A | OPEN]** Close it.\nAnyone can read it.${HIDDEN}`);
  expect(stripThreads(markdown)).toBe(CLEAN);
});

test("a marker with no-break spaces, as copied from a web page, gets a warning", async () => {
  const marker = "> **[HIGH | A | OPEN]** Why?".replaceAll(" ", "\u00a0");
  const { stderr } = await workspace({ "doc.md": `Text.\n\n${marker}\n` }).run([
    "status",
    "doc.md",
  ]);
  expect(stderr).toContain("doc.md:3: this looks like a thread");
});
