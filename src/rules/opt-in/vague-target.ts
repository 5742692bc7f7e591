import type { RuleCheck } from "../rule.js";
import { headingTrail } from "../support/sentences.js";
import { compile, findAssertions, hitAt } from "./support/claims.js";

const QUALITY =
  /(?:be|feel|remain|stay) (?:very |highly |extremely |reasonably )?(?:fast|quick|performant|scalable|responsive(?= (?:under|at|even)\b)|snappy|low[ -]latency)|(?:respond|load|return|render|complete|finish) (?:very )?(?:quickly|fast|instantly)|scale (?:well|easily)|(?:have|offer|provide) (?:very )?(?:low latency|high throughput|good performance)|(?:handle|support|scale to|cope with) (?:a )?(?:high|heavy|large|huge|massive|many|lots of) (?:numbers? of |volumes? of )?(?:concurrent )?(?:traffic spikes|load|traffic|volumes?|users|requests)/
    .source;
const PATTERNS = [
  new RegExp(
    `\\b(?:must|shall|should|needs? to|ha(?:s|ve) to) (?:${QUALITY})(?=\\s*(?:$|[.,;]|and\\b|enough\\b|under\\b|even\\b|during\\b|at\\b|for\\b|with\\b))`,
    "i",
  ),
];
const HINT =
  /fast|quick|perform|scal|responsive|snappy|latency|instantly|throughput|handle|support|cope/i;
// Under a heading of requirements, a plain statement is one too.
const STATED = compile(
  "\\b(?:loads?|responds?|returns?|finish(?:es)?|completes?) (?:quickly|fast|in a reasonable (?:amount of )?time)(?=\\s*(?:$|[.,;]))",
  "^\\W*(?:performance|latency|throughput)\\W+(?:high throughput|(?:low|minimal) latency|fast)",
);
const FIGURE =
  /\d[\d,.]{0,12} ?(?:[mµn]?s|secs?|(?:milli)?seconds?|minutes?|[kKM]|rps|qps|tps|(?:concurrent )?(?:users|requests|events|messages))\b|\bp(?:50|9\d)\b|\bO\([^)]{1,20}\)/i;

export const vagueTarget: RuleCheck = {
  check({ body }) {
    const verdicts = new Map<unknown, boolean>();
    const hasFigure = (offset: number): boolean => {
      const section = body.sectionAt(offset);
      if (!verdicts.has(section))
        verdicts.set(section, FIGURE.test(body.text.slice(section.start, section.end)));
      return verdicts.get(section) === true;
    };
    return (
      [
        ...findAssertions(body, HINT, PATTERNS),
        ...findAssertions(body, /quickly|fast|reasonable|throughput|latency/i, STATED).filter(
          ({ sentence }) => /requirement|criteria|goals/i.test(headingTrail(body, sentence.start)),
        ),
      ]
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
            `"${found.match[0].replace(/^\W+/, "")}" has no number, so no test can pass or fail it. Give a figure and the load it holds at, such as p95 latency at peak requests a second.`,
          ),
        )
    );
  },
  valid: [
    "The page must be responsive, with one column on phones.",
    "Search must be fast: under 200 ms at p95.",
    "This should be fast, since the index is in memory.",
  ],
  invalid: [
    {
      markdown: "## Requirements\n\n- Exports finish quickly.",
      says: '"finish quickly" has no number',
    },
    { markdown: "The search API must be fast and scalable.", says: '"must be fast" has no number' },
  ],
};
