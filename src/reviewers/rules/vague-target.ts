import type { Rule } from "./rule.js";
import { findAssertions, hitAt } from "./support/sentences.js";

const QUALITY =
  /(?:be|feel|remain|stay) (?:very |highly |extremely |reasonably )?(?:fast|quick|performant|scalable|(?<=(?:be|feel) )responsive|snappy|low[ -]latency)|(?:respond|load|return|render|complete|finish) (?:very )?(?:quickly|fast|instantly)|scale (?:well|easily)|(?:have|offer|provide) (?:very )?(?:low latency|high throughput|good performance)|(?:handle|support|scale to) (?:a )?(?:high|heavy|large|huge|massive|many|lots of) (?:numbers? of |volumes? of |concurrent )?(?:load|traffic|volumes?|users|requests)/
    .source;
const PATTERNS = [
  new RegExp(
    `\\b(?:must|shall|should|needs? to|ha(?:s|ve) to) (?:${QUALITY})(?=\\s*(?:$|[.,;]|and\\b|enough\\b|under\\b|even\\b|at\\b|for\\b|with\\b))`,
    "i",
  ),
];
const FIGURE =
  /\d[\d,.]{0,12} ?(?:[mµn]?s|secs?|(?:milli)?seconds?|minutes?|[kKM]|rps|qps|tps|(?:concurrent )?(?:users|requests|events|messages))\b|\bp(?:50|9\d)\b/i;

export const vagueTarget: Rule = {
  id: "vague-target",
  reviewer: "EfficiencyReviewer",
  severity: "MEDIUM",
  summary: "A requirement of speed or scale, with no number in its section.",
  check({ body }) {
    const verdicts = new Map<unknown, boolean>();
    const hasFigure = (offset: number): boolean => {
      const section = body.sectionAt(offset);
      if (!verdicts.has(section))
        verdicts.set(section, FIGURE.test(body.text.slice(section.start, section.end)));
      return verdicts.get(section) === true;
    };
    return (
      findAssertions(body, /\b(?:must|shall|should|needs? to|ha(?:s|ve) to)\b/i, PATTERNS)
        // "This should be fast, since…" is a forecast and not a requirement.
        .filter(
          ({ sentence }) =>
            !/^\W*(?:this|that|it|which)\b.{0,20}should|\b(?:since|because|in practice)\b|\d{2}|\]\(/i.test(
              sentence.text,
            ) && !hasFigure(sentence.start),
        )
        .map((found) =>
          hitAt(
            found,
            "target",
            `"${found.match[0]}" has no number, so no test can pass or fail it. Give a figure and the load it holds at, such as p95 latency at peak requests a second.`,
          ),
        )
    );
  },
  valid: [
    "Search must be fast: under 200 ms at p95.",
    "This should be fast, since the index is in memory.",
  ],
  invalid: [
    { markdown: "The search API must be fast and scalable.", says: '"must be fast" has no number' },
  ],
};
