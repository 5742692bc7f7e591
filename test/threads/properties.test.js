import fc from "fast-check";
import { expect, test } from "vitest";
import { listThreads, mergeComments } from "../../src/index.js";
import { fuzzOptions, hostileText } from "../support/fuzz.js";
import { meaningOf } from "../support/meaning.js";
import { add, expectPromises, scatter } from "../support/promises.js";

const LEAVES = [
  "plain words",
  "two lines\nof text",
  "# Heading",
  "Setext\n===",
  "***",
  "```js\ncode\n\nmore\n```",
  "````\n```\ninner\n```\n````",
  "~~~\nunclosed",
  "    indented",
  "| a | b |\n| - | - |\n| 1 | 2 |",
  "<div>\nhtml\n</div>",
  "<!-- note\n\nmore -->",
  "> [!NOTE]\n> alert",
  "$$\nx^2\n$$",
  "[ref]: /url",
  "!!! note\n\n    body",
  "中文段落",
];

const indent = (text, first, rest) =>
  text
    .split("\n")
    .map((line, index) => (index === 0 ? first + line : line && rest + line))
    .join("\n");
const joined = (item, maxLength) =>
  fc
    .array(fc.tuple(item, fc.constantFrom("\n", "\n\n", "\n\n", "\n\n\n")), {
      minLength: 1,
      maxLength,
    })
    .map((pairs) => pairs.flat().slice(0, -1).join(""));

const { blocks } = fc.letrec((tie) => ({
  blocks: joined(tie("block"), 4),
  block: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: fc.constantFrom(...LEAVES), weight: 3 },
    tie("list"),
    tie("quote"),
  ),
  list: fc.constantFrom("- ", "* ", "1. ", "10) ", "-   ").chain((bullet) =>
    joined(
      tie("blocks").map((text) => indent(text, bullet, " ".repeat(bullet.length))),
      3,
    ),
  ),
  quote: fc.constantFrom(...LEAVES).map((text) => text.replace(/^/gm, "> ")),
}));

const documents = fc
  .tuple(
    fc.constantFrom("", "", "\ufeff", "---\ntitle: x\n---\n"),
    blocks,
    fc.constantFrom("", "\n", "\n\n"),
    fc.constantFrom("\n", "\r\n"),
  )
  .map(([head, text, tail, eol]) => (head + text + tail).replaceAll("\n", eol));

test("generated documents keep their bytes and meaning, and converge", () => {
  fc.assert(
    fc.property(documents, fc.integer({ min: 1, max: 3 }), (markdown, step) => {
      expectPromises(markdown, scatter(markdown, step));
    }),
    fuzzOptions(300),
  );
});

test("any comment text stays one thread of text, code and emphasis", () => {
  const markdown =
    "Intro with $5 and [ref].\n\n- one\n- two\n\n| a |\n| - |\n| cell |\n\n[ref]: /url\n";
  const allowed = /^(text|code_inline|em_|strong_)/;
  fc.assert(
    fc.property(
      hostileText,
      fc.oneof(fc.constantFrom("Intro", "one", "cell"), hostileText),
      (text, anchor) => {
        const merged = expectPromises(markdown, [
          { reviewer: "A", comments: [add(`${anchor}`, `x${text}`)] },
        ]);
        fc.pre(merged.rejected.length === 0);
        expect(listThreads(merged.markdown)).toMatchObject([
          { reviewer: "A", status: "OPEN", replies: [], rule: null },
        ]);
        const others = meaningOf(merged.markdown).threads[0].children.filter(
          ({ type }) => !allowed.test(type),
        );
        expect(others.map(({ content }) => content.slice(0, 11))).toEqual(["<!-- sr id="]);
        expect(merged.markdown.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
      },
    ),
    fuzzOptions(1000),
  );
});

test("the order of the reviewers does not matter", () => {
  fc.assert(
    fc.property(documents, (markdown) => {
      const reviews = scatter(markdown);
      const reversed = reviews
        .toReversed()
        .map((each) => ({ ...each, comments: each.comments.toReversed() }));
      expect(mergeComments(markdown, reversed).markdown).toBe(
        mergeComments(markdown, reviews).markdown,
      );
    }),
    fuzzOptions(50),
  );
});
