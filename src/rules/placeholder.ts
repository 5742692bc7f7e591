import type { Body } from "../markdown/body.js";
import { spanOf } from "../markdown/nodes.js";
import type { Span } from "../support/splice.js";
import type { Hit, Rule } from "./rule.js";
import { fence } from "./support/examples.js";
import { linksOf } from "./support/links.js";
import { code, matchSpan, type Passage, passagesOf, withContext } from "./support/prose.js";
import { headingTrail } from "./support/sentences.js";

const MARK =
  /(?<![\w./#"“'=-])(?:TODO|TBD|TBC|TBA|FIXME|XXX|\?\?\?)(?![\w/"”'?+-]|\.\w)|(?<![\w])(?:[Tt]odo:|[Tt]bd\b)|待补充|待定(?![\u4e00-\u9fff])/g;
const TEMPLATE_TEXT = new RegExp(
  [
    /\blorem ipsum dolor\b|^lorem ipsum\b/,
    /\bfill (?:me|this) (?:in|out)\b(?= with|\s*[.…)]|$)/,
    /\[NEEDS CLARIFICATION\b[^\]\n]{0,200}\]/,
    /(?<![\w\]])\[(?:(?:insert|enter|describe|add|your) \w|brief description|placeholder)[^[\]\n]{0,80}\](?![([:])/,
    /(?<![\w\]])\[(?:(?:feature|project|product|author|team|owner) name|date)\](?![([:])/,
    /^[*_(<]{0,2}(?:describe|insert|add|write|put|enter) (?:your|the|a) [\w ,]{3,60} here[.*_)>]{0,3}$/,
    /^[*_](?:describe|explain|summari[sz]e|outline) (?:the|your|how|what|why|any)\b[^*_]{10,200}[*_]$/,
    /^[*_(<]{0,2}[\w ]{3,40} goes here[.*_)>]{0,3}$/,
    /(?<=^|: |\*\* )(?:to be (?:determined|decided|defined|written|completed|added)|coming soon)(?=[.*_]{0,3}$)/,
    /(?<=\b(?:date|created|updated)\W{1,6})(?:YYYY-MM-DD|0000-00-00|20\d\d-(?:xx|\?\?)-(?:xx|\?\?))(?=\W{0,3}$)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gim",
);
const UNFILLED_LINK =
  /^(?:TODO|TBD|FIXME|link|url|#TODO|#TBD)$|\/(?:pull|issues)\/(?:0{3,}|N{3,}|X{3,}|TBD|TODO)\/?$/i;
const UNFILLED_VALUE =
  /(?<=^[ \t]{0,20}(?:const )?["']?[\w.-]{1,60}["']? ?[:=] {0,3}["']?)(?:TBD|TBC|FIXME|<TBD>)(?=["']?[,;]?[ \t]{0,20}\r?$)/gm;
// Beside these, TODO is a state of some work.
const STATUS = /\b(?:DONE|IN[_ ]PROGRESS|DOING)\b/;
// Where being undecided is the point.
const OPEN_BY_DESIGN =
  /open (?:question|issue|item)|unresolved|future|follow-?up|next steps|to-?dos?\b|backlog/i;

/** The word is being talked about, or is one value of a set, rather than left behind. */
function isMention({ words }: Passage, { index, 0: mark }: RegExpExecArray): boolean {
  const before = words.slice(Math.max(index - 30, 0), index);
  const after = words.slice(index + mark.length, index + mark.length + 30);
  if (mark === "???") return !/(?:[:=|]|\bis) *$/.test(before) && words.trim() !== mark;
  if (mark === "XXX") return !/^[:(]/.test(after) && words.trim() !== mark;
  if (
    /\b(?:an?|the|no|any|each|every|my|your|without|like|as|into|from|status|state|marked|or)\s+$/i.test(
      before,
    )
  )
    return true;
  if (
    /^\s+(?:lists?|items?|comments?|markers?|apps?|notes?|placeholders?|entries|tags?|state|status|column|or|and)\b/i.test(
      after,
    )
  )
    return true;
  return (
    /^(?:,| ?(?:→|->|\/)) *[A-Z_]{3,}/.test(after) ||
    /[A-Z_]{3,}(?:,| ?(?:→|->|\/)) *$/.test(before)
  );
}

function hit(body: Body, at: Span, found: string, severity?: "LOW"): Hit {
  return {
    key: found.toUpperCase().replace(/^<|[:>]$/g, ""),
    at: withContext(body, at),
    severity,
    message: /^(?:TODO|FIXME)/i.test(found)
      ? `A ${code(found.replace(/:$/, ""))} note is still here, so this part is unfinished. Settle it, or list it as an open question.`
      : `${code(found)} was never filled in, so a reader has to guess. Supply it, or list it as an open question.`,
  };
}

function inProse(body: Body): Hit[] {
  const hasStatuses = STATUS.test(body.text);
  return passagesOf(body).flatMap((passage) => {
    const { words, source, start, node, isQuoted } = passage;
    // A cell that holds nothing but the mark is unfilled, in code or not.
    const bare = node.type === "tableCell" ? /^\|? *`<?(TBD|TBC)>?` *\|?$/.exec(source) : null;
    const marks = [...words.matchAll(MARK)].filter(
      (match) =>
        !isMention(passage, match) &&
        !(
          hasStatuses &&
          match[0] === "TODO" &&
          (node.type === "tableCell" ||
            STATUS.test(words.slice(Math.max(match.index - 100, 0), match.index + 100)))
        ),
    );
    const matches = [
      ...marks,
      ...(isQuoted ? [] : words.matchAll(TEMPLATE_TEXT)),
      ...(bare ? [bare] : []),
    ];
    if (matches.length === 0 || OPEN_BY_DESIGN.test(headingTrail(body, start))) return [];
    return matches.map((match) => hit(body, matchSpan(start, match), match[1] ?? match[0]));
  });
}

function outsideProse(body: Body): Hit[] {
  const within = (
    nodes: Parameters<typeof spanOf>[0][],
    pattern: RegExp,
    severity?: "LOW",
  ): Hit[] =>
    nodes.flatMap((node) =>
      [...body.sourceOf(node).matchAll(pattern)].map((match) =>
        hit(body, matchSpan(spanOf(node).start, match), match[0], severity),
      ),
    );
  const data = body
    .nodes("code")
    .filter(({ lang }) => !/^(?:md|markdown|diff|text)$/.test(lang ?? ""));
  return [
    ...within(
      body.nodes("yaml"),
      /(?<=[:=] {0,3}["']?)(?:TODO|TBD|TBC|FIXME|YYYY-MM-DD|<[a-zA-Z][\w ,-]{2,60}>)(?=["']?\r?$)/gm,
    ).filter(({ at }) => !/^status\b/i.test(body.text.slice(at.start, at.end))),
    ...within(data, UNFILLED_VALUE),
    // Angle brackets make a stand-in read as an HTML tag, which no reader even sees.
    ...within(body.nodes("html"), /^<(?:insert|enter|describe|add|your|fill in) [a-z ]{3,60}>$/gi),
    ...within(body.nodes("html"), /(?<=<!--\s{0,5})(?:TODO|FIXME|TBD)\b/g, "LOW"),
    ...linksOf(body)
      .filter(({ url }) => UNFILLED_LINK.test(url))
      .map(
        ({ url, at }): Hit => ({
          key: "link",
          at,
          severity: "LOW",
          message: `This link still has the stand-in address ${code(url)}. Put in the real one, or remove the link.`,
        }),
      ),
  ];
}

export const placeholder: Rule = {
  id: "placeholder",
  reviewer: "CompletenessReviewer",
  severity: "MEDIUM",
  keysAreKinds: true,
  summary: "A placeholder or template text that was never filled in, outside the open questions.",
  check: ({ body }) => [...inProse(body), ...outsideProse(body)],
  valid: [
    "Press [Enter] to move it from the state TODO, which precedes DONE.",
    "The linter reports `TODO` comments.",
    "Each user has a TODO list, and a card moves TODO → DOING → DONE.",
    "## Open questions\n\n- The price is TBD.",
    "Dates are written YYYY-MM-DD.",
    "??? note\n\n    A folded block.",
    fence("js", "// TODO: this comment is quoted from the code"),
  ],
  invalid: [
    { markdown: "Alerts go to <insert pager name>.", says: "`<insert pager name>`" },
    { markdown: "The retention period is TBD.", says: "`TBD` was never filled in" },
    { markdown: "---\nowner: <team name>\n---\n\nText.", says: "`<team name>`" },
    { markdown: "| Name | Value |\n| --- | --- |\n| `FEE` | `TBD` |", says: "`TBD`" },
    { markdown: "## Rollout\n\nDescribe the rollout plan here.", says: "Describe the rollout" },
    {
      markdown: "Users sign in with [NEEDS CLARIFICATION: which method?].",
      says: "NEEDS CLARIFICATION",
    },
    { markdown: fence("yaml", "timeout: TBD"), says: "`TBD`" },
    {
      markdown: "Tracked in [the issue](https://example.com/issues/0000).",
      says: "stand-in address",
    },
  ],
};
