import { compile } from "@mdx-js/mdx";
import { describe, expect, test } from "vitest";
import { listThreads, mergeComments, stripThreads } from "../../src/index.js";
import { add, expectPromises, mergeAs } from "../support/promises.js";

const reviewed = (markdown, ...anchors) =>
  expectPromises(markdown, [
    { reviewer: "A", comments: anchors.map((anchor, index) => add(anchor, `Note ${index}.`)) },
  ]).markdown;
const outline = (markdown) => markdown.replace(/\*\*\[HIGH.*-->/g, "T");

describe("where a thread goes", () => {
  test.each([
    ["after a paragraph", "one\ntwo\n\nthree\n", "one", "one\ntwo\n\n> T\n\nthree\n"],
    ["between a heading and its text", "# Head\ntext\n", "Head", "# Head\n\n> T\n\ntext\n"],
    ["inside a tight item", "1. one\n2. two\n", "one", "1. one\n   > T\n2. two\n"],
    ["inside a loose item", "- one\n\n- two\n", "one", "- one\n\n  > T\n\n- two\n"],
    ["before an item's own list", "- one\n  - inner\n", "one", "- one\n  > T\n  - inner\n"],
    [
      "in a nested task",
      "- [ ] one\n\t- [x] inner\n- two\n",
      "inner",
      "- [ ] one\n\t- [x] inner\n      > T\n- two\n",
    ],
    [
      "after a whole table",
      "| a |\n| - |\n| x |\n| y |\n",
      "x",
      "| a |\n| - |\n| x |\n| y |\n\n> T\n",
    ],
    [
      "after a four-backtick fence",
      "````\n```\nx\n```\n\ny\n````\n",
      "x",
      "````\n```\nx\n```\n\ny\n````\n\n> T\n",
    ],
    ["after math", "$$\nx\n\ny\n$$\n", "x", "$$\nx\n\ny\n$$\n\n> T\n"],
    ["after math that touches the text", "a\n$$\nx\n$$\nb\n", "a", "a\n$$\nx\n$$\nb\n\n> T\n"],
    [
      "after the text that a quote's math touches",
      "> $$\n> x\n> $$\nb\n",
      "x",
      "> $$\n> x\n> $$\nb\n\n> T\n",
    ],
    ["after an alert, left unescaped", "> [!NOTE]\n> mind\n", "mind", "> [!NOTE]\n> mind\n\n> T\n"],
    [
      "after a MkDocs block",
      "!!! note\n\n    one\n\n    two\n\nend\n",
      "note",
      "!!! note\n\n    one\n\n    two\n\n> T\n\nend\n",
    ],
    [
      "after CRLF front matter",
      "---\r\nkey: v\r\n---\r\n# H\r\n",
      "key: v",
      "---\r\nkey: v\r\n---\r\n\r\n> T\r\n\r\n# H\r\n",
    ],
    [
      "after TOML front matter",
      "+++\na = 1\n\nb = 2\n+++\n",
      "a = 1",
      "+++\na = 1\n\nb = 2\n+++\n\n> T\n",
    ],
    ["after an HTML comment", "<!--\none\n\ntwo\n-->\n", "one", "<!--\none\n\ntwo\n-->\n\n> T\n"],
    [
      "after a whole footnote",
      "a[^1]\n\n[^1]: one\n\n    two\n",
      "one",
      "a[^1]\n\n[^1]: one\n\n    two\n\n> T\n",
    ],
    ["before an unclosed fence", "intro\n\n```\ncode\n", "code", "intro\n\n> T\n\n```\ncode\n"],
    ["before an unclosed fence at the top", "```\ncode", "code", "> T\n\n```\ncode"],
    [
      "in a list that resumes after code",
      "    code\n\n2. two\n3. three\n",
      "two",
      "    code\n\n2. two\n   > T\n3. three\n",
    ],
    [
      "in a list that opens inside a new item",
      "a\n- 2. two\n  3. three\n",
      "two",
      "a\n- 2. two\n     > T\n  3. three\n",
    ],
    ["with no final newline", "text", "text", "text\n\n> T"],
    ["with the line ends found there", "one\r\n\r\ntwo\n", "two", "one\r\n\r\ntwo\n\n> T\n"],
    ["at the end when not found", "one\n\ntwo\n", "absent words", "one\n\ntwo\n\n> T\n"],
  ])("%s", (_name, markdown, anchor, expected) => {
    expect(outline(reviewed(markdown, anchor))).toBe(expected);
  });

  test("a thread on a table shows its row, and a lost one says so", () => {
    const markdown = reviewed("| a | b |\n| - | - |\n| ttl | 5 |\n", "ttl | 5", "gone text");
    expect(markdown).toContain("OPEN]** On `ttl | 5`: Note 0.");
    expect(markdown).toContain("OPEN]** (Anchor not found: `gone text`) Note 1.");
    expect(listThreads(markdown)).toMatchObject([
      { comment: "Note 0.", targetLine: 3 },
      { comment: "Note 1.", targetLine: null },
    ]);
  });

  test("threads on a block are ordered by severity, then reviewer, across rounds", () => {
    const first = mergeAs(
      "B",
      "text\n",
      add("text", "b low", { severity: "low" }),
      add("text", "b high"),
    ).markdown;
    const { threads } = mergeAs(
      "A",
      first,
      add("text", "a low", { severity: "Low" }),
      add("text", "a critical", { severity: "critical" }),
    );
    expect(threads.map(({ comment }) => comment)).toEqual([
      "a critical",
      "b high",
      "a low",
      "b low",
    ]);
  });

  test("threads can leave in any order without a trace", () => {
    const original = "# Head\ntext\n- one\n- two";
    const markdown = reviewed(original, "Head", "Head", "text", "two", "two", "absent words");
    const ids = listThreads(markdown).map(({ id }) => id);
    for (const order of [ids, ids.toReversed()]) {
      expect(
        order.reduce(
          (text, anchor) => mergeAs("A", text, { action: "remove", anchor }).markdown,
          markdown,
        ),
      ).toBe(original);
    }
  });

  test("text that the author adds around a thread is neither lost nor run together", () => {
    const markdown = reviewed("# Head\ntext\n", "Head");
    expect(stripThreads(markdown.replace("# Head\n", "# Head\n\nnew\n"))).toBe(
      "# Head\n\nnew\n\ntext\n",
    );
    expect(stripThreads(reviewed("one\n", "one").replace(/$/, "typed below\n"))).toBe(
      "one\n\ntyped below\n",
    );
  });

  test("MDX gets its own comment form, and still compiles", async () => {
    const original =
      'import A from "./a.js"\nexport const b = {\n\n  c: 1 }\n\n<A x={1}>\n\n  inside\n\n</A>\n\n- item {b.c}\n<A />\n\nlast\n';
    const comments = ["export const", "inside", "item {b.c}", "last"].map((anchor) =>
      add(anchor, "Use {x}, <B> and a < b */ `{y}`."),
    );
    const { markdown } = mergeComments(original, [{ reviewer: "A", comments }], { mdx: true });
    expect(markdown.match(/\{\/\* sr id=/g)).toHaveLength(4);
    expect(String(await compile(markdown))).toContain("Use {x}, <B> and a < b");
    expect(stripThreads(markdown, { mdx: true })).toBe(original);
  });
});
