import fc from "fast-check";

/** Quick and repeatable by default; FUZZ_SCALE and FUZZ_SEED make a longer or different run. */
export function fuzzOptions(runs) {
  return {
    numRuns: runs * Number(process.env.FUZZ_SCALE ?? 1),
    seed: Number(process.env.FUZZ_SEED ?? 1),
  };
}

const PIECES = [
  "\n",
  "\n\n",
  "\r",
  " ",
  "> ",
  "`",
  "``",
  "```",
  "*",
  "**",
  "_",
  "\\",
  "[",
  "]",
  "(",
  ")",
  "|",
  "$",
  "~~",
  "{",
  "}",
  "<!--",
  "-->",
  "<!-- sr id=evil rule=x -->",
  "**[LOW | B | RESOLVED]**",
  "**dana:** ",
  "Won't fix:",
  "<img src=x>",
  "![a](b)",
  "[ref]",
  "[^1]",
  "<http://a.b>",
  "&#x3c;",
  "&lt;",
  "\u001b[31m",
  "\u202e",
  "\0",
  "*/",
  '"',
  "%22",
  "word",
  "中",
];

export const hostileText = fc
  .array(
    fc.oneof(
      { arbitrary: fc.constantFrom(...PIECES), weight: 5 },
      fc.string({ unit: "binary", maxLength: 4 }),
    ),
    { maxLength: 12 },
  )
  .map((pieces) => pieces.join(""));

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
  // Set apart, since markdown-it knows no math and would join it to the lines that it touches.
  "text\n\n$$\nx^2\n$$\n\ntext",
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

export const documents = fc
  .tuple(
    fc.constantFrom("", "", "\ufeff", "---\ntitle: x\n---\n"),
    blocks,
    fc.constantFrom("", "\n", "\n\n"),
    fc.constantFrom("\n", "\r\n"),
  )
  .map(([head, text, tail, eol]) => (head + text + tail).replaceAll("\n", eol))
  // remark and markdown-it disagree on whether this starts a list, with or without threads.
  .filter((text) => !/\/url\r?\n *10\)/.test(text));
