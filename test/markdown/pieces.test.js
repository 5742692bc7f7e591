import fc from "fast-check";
import { expect, test } from "vitest";
import { needsPieces, parseInPieces } from "../../src/markdown/pieces/pieces.js";
import { processorFor } from "../../src/markdown/syntax.js";
import { corpusPaths, dataFolder, readData } from "../support/data.js";
import { documents, fuzzOptions } from "../support/fuzz.js";

/** Each node as one line. Whether blank lines at a container's end are its own does not matter to us. */
function outline(node, text, lines = []) {
  const { children, position, data, ...fields } = node;
  if (node.type !== "root") {
    const end =
      position.start.offset +
      text.slice(position.start.offset, position.end.offset).trimEnd().length;
    lines.push(
      `${JSON.stringify(fields)} ${position.start.line}:${position.start.offset}-${end} ${children?.length}`,
    );
  }
  for (const child of children ?? []) outline(child, text, lines);
  return lines;
}

const expectSameTree = (text, size) =>
  expect(outline(parseInPieces(text, {}, size), text)).toEqual(
    outline(processorFor({}).parse(text), text),
  );

test("generated documents parse in tiny pieces as they do whole", () => {
  fc.assert(
    fc.property(
      documents,
      fc.integer({ min: 4, max: 40 }),
      (text, size) => void expectSameTree(text.replace(/^\ufeff/, ""), size),
    ),
    fuzzOptions(100),
  );
});

test.each([
  ["a long table", `| a | b |\n| - | - |\n${"| *x* | [r] |\n".repeat(900)}\n[r]: /url\n`],
  [
    "a long list in one item of a quote",
    `> 1. top\n${">    - item[^n]\n".repeat(900)}\n[^n]: Note.\n`,
  ],
  ["a long fence", `\`\`\`json\n${"line\n\n".repeat(9000)}\`\`\`\nafter\n`],
  [
    "a label defined only inside code",
    `See [r] and [s].\n\n${"Words.\n\n".repeat(1500)}\`\`\`\n[r]: /url\n\`\`\`\n\n- [s]: /url\n`,
  ],
])("%s parses in pieces as it does whole", (_name, text) => {
  expectSameTree(text);
});

test.each([
  ["100 KB of prose", "Some words.\n\n".repeat(8000), false],
  ["400 KB of prose", "Some words.\n\n".repeat(32_000), true],
  ["a long table", `| a |\n| - |\n${"| x |\n".repeat(4000)}`, true],
  ["a long loose list", "- item\n\n".repeat(4000), true],
  ["many short lists", "Words.\n\n- one\n- two\n\n".repeat(1000), true],
  ["a long line", "[word ".repeat(4000), true],
])("pieces are used only where they pay: %s", (_name, text, expected) => {
  expect(needsPieces(text)).toBe(expected);
});

test("links are still found in one very long line", () => {
  const [paragraph] = parseInPieces(
    `${"Some words and [a link](#x). ".repeat(3000)}\n`,
    {},
  ).children;
  expect(paragraph.children.filter(({ type }) => type === "link")).toHaveLength(3000);
});

test.skipIf(!dataFolder)("real specs parse in pieces as they do whole", () => {
  for (const path of corpusPaths()) expectSameTree(readData(path));
});
