import { isInLayout } from "../layouts/index.js";
import type { Feature } from "../layouts/place.js";
import type { Body } from "../markdown/body.js";
import { linksOf } from "../markdown/links.js";
import { spanOf } from "../markdown/nodes.js";
import { code, isInQuotation, matchSpan, passagesOf, withContext } from "../markdown/prose.js";
import { overlaps, type Span } from "../support/splice.js";
import { isExcepted } from "./exceptions/exception.js";
import * as except from "./exceptions/placeholder.js";
import type { Hit, Rule } from "./rule.js";
import { fence } from "./support/examples.js";
import { headingTrail, leadIn } from "./support/sentences.js";

const MARK =
  /(?<![\w./#"“'=-])(?:TODO|TBD|TBC|TBA|FIXME|XXX|\?\?\?)(?![\w/"”'?+-]|\.\w)|(?<![\w])(?:[Tt]odo:|[Tt]bd\b)|(?<![\u4e00-\u9fff])(?:待补充|待定)(?![\u4e00-\u9fff])/g;
const TEMPLATE_TEXT = new RegExp(
  [
    /\blorem ipsum dolor\b|^lorem ipsum\b/,
    /(?<!\b(?:will|can|may|shall|they|we) )\bfill (?:me|this) (?:in|out)\b(?= with|\s*[.…)]|$)/,
    /\[NEEDS CLARIFICATION\b[^\]\n]{0,400}\]/,
    /\[TO[_ ]BE[_ ](?:PROVIDED|DETERMINED|DEFINED|DECIDED|ADDED|FILLED(?:[_ ]IN)?)\](?![([:])/,
    /(?<![\w[\]])\[(?:(?:insert|enter|describe|add|your) (?!it\b|them\b|this\b)\w|brief description|placeholder)[^[\]\n]{0,80}\](?![([:])/,
    /(?<![\w[\]])\[(?:(?:feature|project|product|author|team|owner) name|date)\](?![([:])/,
    /^[*_(<]{0,2}(?:describe|insert|add|write|put|enter) (?:your|the|a) [\w ,]{3,60} here[.*_)>]{0,3}$/,
    /^[*_](?:describe|explain|summari[sz]e|outline) (?:the|your|how|what|why|any)\b[^*_]{10,200}[*_]$/,
    /^[*_(<]{0,2}[\w ]{3,40} goes here[.*_)>]{0,3}$/,
    /(?<=^|: |\*\* )(?:to be (?:determined|decided|defined|written|completed|added)|coming soon)(?=[.*_]{0,3}$)/,
    /(?<=\b(?:date|created|updated)[^\w=(]{1,6})(?:YYYY-MM-DD|0000-00-00|20\d\d-(?:xx|\?\?)-(?:xx|\?\?))(?=\W{0,3}$)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gim",
);
const UNFILLED_LINK =
  /^(?:TODO|TBD|FIXME|link|url|#TODO|#TBD)$|\/(?:pull|issues)\/(?:0{3,}|N{3,}|X{3,}|TBD|TODO)\/?$/i;
const UNFILLED_VALUE =
  /(?<=^[ \t]{0,20}(?:const )?["']?[\w.-]{1,60}["']? ?[:=] {0,3}["']?)(?:TBD|TBC|FIXME|<TBD>)(?=["']?[,;]?[ \t]{0,20}\r?$)/gm;
function describeExample(found: string): string {
  return `${code(found)} is the template's own example, and reads as part of this document. Replace it, or delete it.`;
}

function describe(found: string): string {
  if (found.startsWith("[e.g.")) return describeExample(found);
  if (except.QUESTION.test(found))
    return `${code(found)} is still unanswered, so whoever builds this has to guess. Put the answer in its place, or list it as an open question.`;
  return /^(?:TODO|FIXME)/i.test(found)
    ? `A ${code(found.replace(/:$/, ""))} note is still here, so this part is unfinished. Settle it, or list it as an open question.`
    : `${code(found)} was never filled in, so a reader has to guess. Supply it, or list it as an open question.`;
}

function hit(body: Body, at: Span, found: string, severity?: "LOW"): Hit {
  return {
    // A template's example rows are one leftover, however many cells they have.
    key: found
      .replace(/^\[e\.g\..*/s, "[e.g.]")
      .toUpperCase()
      .replace(/^<|[:>]$/g, ""),
    at: withContext(body, at),
    severity,
    message: describe(found),
  };
}

/** In a layout, one skipped step leaves all the questions open, or all the template's text in place. */
function skippedStep(found: string, feature: Feature | undefined): string | undefined {
  if (!isInLayout(feature)) return undefined;
  if (except.QUESTION.test(found)) return "NEEDS CLARIFICATION";
  return /^[[${]/.test(found) ? "template" : undefined;
}

function inProse(body: Body, markers: readonly RegExp[], feature: Feature | undefined): Hit[] {
  return passagesOf(body).flatMap((passage) => {
    const { words, source, start, node } = passage;
    const found = (match: RegExpExecArray): except.Found => ({ body, feature, passage, match });
    // A cell that holds nothing but the mark is unfilled, in code or not.
    const bare = node.type === "tableCell" ? /^\|? *`<?(TBD|TBC)>?` *\|?$/.exec(source) : null;
    const marks = [...words.matchAll(MARK)].filter(
      (match) => !isExcepted(except.MARK, except.toMark(found(match))),
    );
    const texts = [...words.matchAll(TEMPLATE_TEXT)].filter(
      (match) => !isExcepted(except.TEMPLATE_TEXT, found(match)),
    );
    const matches = [...marks, ...texts, ...(bare ? [bare] : [])];
    const left = markers
      .flatMap((marker) => [...source.matchAll(marker)])
      .filter((match) => !isExcepted(except.LAYOUT_MARKER, found(match)))
      .slice(0, 50);
    // A layout's marker may be a longer or shorter form of another that is found.
    const isNew = (match: RegExpExecArray): boolean =>
      ![...matches, ...left.filter(([text]) => text.length > match[0].length)].some((other) =>
        overlaps(matchSpan(0, other), matchSpan(0, match)),
      );
    const all = [...matches, ...left.filter(isNew)];
    if (all.length === 0) return [];
    const hasOnlyMarks = marks.length === all.length;
    if (isExcepted(except.PASSAGE, { body, start, hasOnlyMarks, trail: headingTrail(body, start) }))
      return [];
    const isExample = isInLayout(feature) && /^[\W_]*example of\b/i.test(leadIn(body, start));
    return all
      .filter((match) => !isExcepted(except.IN_PROSE, found(match)))
      .map((match) => {
        const own = hit(body, matchSpan(start, match), match[1] ?? match[0]);
        return isExample
          ? { ...own, sharedKey: "template", message: describeExample(match[0]) }
          : { ...own, sharedKey: skippedStep(match[0], feature) };
      });
  });
}

function outsideProse(body: Body, feature: Feature | undefined): Hit[] {
  const within = (
    nodes: Parameters<typeof spanOf>[0][],
    pattern: RegExp,
    severity?: "LOW",
  ): Hit[] =>
    nodes.flatMap((node) =>
      [...body.sourceOf(node).matchAll(pattern)].flatMap((match) => {
        const at = matchSpan(spanOf(node).start, match);
        return isInQuotation(body, at) ? [] : [hit(body, at, match[0], severity)];
      }),
    );
  const data = body
    .nodes("code")
    .filter(({ lang }) => !/^(?:md|markdown|diff|text)$/.test(lang ?? ""));
  return [
    ...within(
      body.nodes("yaml"),
      /(?<=[:=] {0,3}["']?)(?:TODO|TBD|TBC|FIXME|YYYY-MM-DD|<[a-zA-Z][\w ,-]{2,60}>)(?=["']?\r?$)/gm,
    ).filter(
      ({ at, key }) =>
        !isExcepted(except.FRONT_MATTER, { line: body.text.slice(at.start, at.end), key, feature }),
    ),
    ...within(data, UNFILLED_VALUE),
    // Angle brackets make a stand-in read as an HTML tag, which no reader even sees.
    ...within(body.nodes("html"), /^<(?:insert|enter|describe|add|your|fill in) [a-z ]{3,60}>$/gi),
    ...within(body.nodes("html"), /(?<=<!--\s{0,5})(?:TODO|FIXME|TBD)\b/g, "LOW"),
    ...linksOf(body)
      .filter(
        ({ url, at }) =>
          UNFILLED_LINK.test(url) && !isExcepted(except.LINK, body.text.slice(at.start, at.end)),
      )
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
  notes:
    "In a [layout](layouts.md), a template's leftovers share one thread, as do its unanswered questions.",
  check({ body, feature }) {
    if (isExcepted(except.DOCUMENT, feature)) return [];
    const markers = (feature?.layout.placeholders ?? []).map(
      ({ source, ignoreCase }) => new RegExp(source, ignoreCase ? "gi" : "g"),
    );
    return [...inProse(body, markers, feature), ...outsideProse(body, feature)];
  },
  exceptions: except.EXCEPTIONS,
  valid: [
    "The linter reports `TODO` comments.",
    "无 TBD、TODO、占位符",
    "- [x] [NEEDS CLARIFICATION] が残っていない",
    "See [[Add a query tool]], which calls GET /days?date=YYYY-MM-DD",
    "| Metric | Current | Target |\n| --- | --- | --- |\n| Start-up | TBD | 2 s |",
    "The mapping is TBD in design, and styles come from a library (exact one TBD).",
    "Press [Enter] to move it from the state TODO, which precedes DONE.",
    "To edit an existing todo:",
    'The page holds "<!-- TODO: add the form -->" for now.',
    "**Status:** TODO\n\n| Tool | Action |\n| - | - |\n| adb | [Enter Path...] |",
    "State: TODO present (TODO var), see note 1 - TODO flags are unset. It styles [Links](url).",
    "Each user has a TODO list, and a card moves TODO → DOING → DONE.",
    "The body is empty for now, and the next task will fill this in.",
    "## Outstanding questions\n\n- [NEEDS CLARIFICATION: which currency?]",
    "## Architecture TBDs\n\n- The source of prices is TBD.",
    'The page reads "Pricing is TBD for now".',
    "Dates are written YYYY-MM-DD.",
    "- `due`: the due date (YYYY-MM-DD)",
    fence("js", "// TODO: this comment is quoted from the code"),
  ],
  invalid: [
    { markdown: "Alerts go to <insert pager name>.", says: "`<insert pager name>`" },
    { markdown: "## Rationale\n\n<-- TODO -->", says: "A `TODO` note" },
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
