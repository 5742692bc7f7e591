import { includesOtherFiles } from "../markdown/links.js";
import { spanOf } from "../markdown/nodes.js";
import { code, matchSpan, passagesOf } from "../markdown/prose.js";
import { nearest } from "../support/nearest.js";
import type { Hit, Rule } from "./rule.js";

const FOOTNOTE = /(?<![\\[(])\[(\^(?:\d{1,3}|[a-z][\w-]{2,40}))\](?![*+{(])/gi;
// Not after a word or a bracket, where it would be an index: `rows[i][j]`.
const REFERENCE = /(?<![\w\])\\])\[([^[\]]{1,200})\]\[([^[\]\n^]{0,100})\](?![[(])/g;

const normal = (label: string): string => label.trim().replace(/\s+/g, " ").toLowerCase();

/** Words of a running sentence, as `[Review][Patch]` and `[row][col]` are not. */
function readsAsLink(words: string, { index, 0: all, 1: text = "" }: RegExpExecArray): boolean {
  return (
    /\p{L} $/u.test(words.slice(Math.max(index - 2, 0), index)) &&
    /\p{L}[\s-]\p{L}|·/u.test(text) &&
    !/\]\[[A-Z]/.test(all)
  );
}

export const undefinedLabel: Rule = {
  id: "undefined-label",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  summary: "A footnote or a reference-style link whose definition is missing.",
  check({ body }) {
    if (includesOtherFiles(body)) return [];
    const labels = [
      ...body.nodes("definition").map(({ identifier }) => identifier),
      ...body.nodes("footnoteDefinition").map(({ identifier }) => `^${identifier}`),
    ];
    const defined = new Set(labels.map(normal));
    const resolved = new Set(
      [...body.nodes("linkReference"), ...body.nodes("footnoteReference")].map(
        (node) => spanOf(node).start,
      ),
    );
    const hasReferences = body
      .nodes("linkReference")
      .some(({ referenceType }) => referenceType !== "shortcut");
    // Dialects that define labels inside indented blocks, which read as code here.
    for (const [, label = ""] of body.text.matchAll(/^[ \t]{4,40}\[([^[\]\n]{1,100})\]:/gm))
      defined.add(normal(label));
    const hasFootnotes = [...defined].some((label) => label.startsWith("^"));
    return passagesOf(body)
      .filter(({ words }) => words.includes("["))
      .flatMap(({ words, source, start }) =>
        [...words.matchAll(FOOTNOTE), ...words.matchAll(REFERENCE)].flatMap((match): Hit[] => {
          const at = matchSpan(start, match);
          const written = source.slice(match.index, match.index + match[0].length);
          const label = normal(
            match[2]
              ? written.slice(-match[2].length - 1, -1)
              : written.slice(1, 1 + (match[1]?.length ?? 0)),
          );
          const isFootnote = match[2] === undefined;
          // `[^a-z]` is a pattern's character class, and so is `[^abc]` where no footnote is defined.
          const isNotation = isFootnote
            ? /\b\w-\w\b/.test(label) || (!hasFootnotes && /^\^[a-z]+$/.test(label))
            : /^\[[\w,. -]{1,2}\]|^\[[\d,. :-]+\]|\$/.test(written) ||
              /^\[[A-Z\d_ -]+\]\[[A-Z\d_ -]*\]$/.test(written);
          // Tags stand side by side too, and a pattern has its ranges and quantifiers.
          const isLookalike =
            !isFootnote &&
            (/\[[^\]\s]*(?:a-z|A-Z|0-9|a-f|\\[dws])/.test(written) ||
              /^[+?{]/.test(source.charAt(match.index + written.length)) ||
              (!hasReferences && !readsAsLink(words, match) && !nearest(label, labels)));
          if (isLookalike || defined.has(label) || resolved.has(at.start) || isNotation) return [];
          return [
            {
              key: label,
              at,
              get message() {
                const guess = nearest(
                  label,
                  labels.filter((each) => each.startsWith("^") === isFootnote),
                );
                const advice = guess
                  ? `The nearest is ${code(`[${guess}]`)}: use it, or add the definition.`
                  : "Add the definition, or remove the reference.";
                return `${code(`[${label}]`)} is never defined, so this shows as bare brackets, not as a ${isFootnote ? "footnote" : "link"}. ${advice}`;
              },
            },
          ];
        }),
      );
  },
  valid: [
    "See [the guide][guide].[^1]\n\n[guide]: https://example.com\n[^1]: A note.",
    "- [Review][Patch] Cells are read by [row][col].\n- [Build]: passed",
    "The pattern [^abc] matches any other letter.",
    "The editor colours footnotes ([^1]).",
    "Read grid[row][col], and match [^a-z] or `[a][b]`.",
  ],
  invalid: [
    {
      markdown: "See [the guide][gide].\n\n[guide]: https://example.com",
      says: "The nearest is `[guide]`",
    },
    { markdown: "It follows [the style guide][guide].", says: "not as a link" },
    { markdown: "[Ours][a] and [Theirs][Other]\n\n[a]: https://example.com", says: "`[other]`" },
    { markdown: "It is cheap.[^1]", says: "not as a footnote" },
    { markdown: "It is cheap.[^unit-cost]", says: "not as a footnote" },
    {
      markdown: "It is cheap[^cost] and small.[^size]\n\n[^size]: 2 kB.",
      says: "not as a footnote",
    },
  ],
};
