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
