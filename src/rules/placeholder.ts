import { isInLayout } from "../layouts/index.js";
import type { Feature } from "../layouts/place.js";
import type { Body } from "../markdown/body.js";
import { linksOf } from "../markdown/links.js";
import { spanOf } from "../markdown/nodes.js";
import {
  code,
  isInQuotation,
  matchSpan,
  type Passage,
  passagesOf,
  withContext,
} from "../markdown/prose.js";
import { overlaps, type Span } from "../support/splice.js";
import type { Hit, Rule } from "./rule.js";
import { fence } from "./support/examples.js";
import {
  awaitsMeasurement,
  isMention,
  isTemplateMention,
  isTracking,
  standsAsValue,
} from "./support/placeholder-exceptions.js";
import { headingTrail, leadIn } from "./support/sentences.js";
import { FILLED_LATER, isTemplate } from "./support/unfilled.js";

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
const SHOWS_SYNTAX = /^!?\[[^\]]*\b(?:links?|text|label|title|images?)\]\((?:url|link)\)/i;
const UNFILLED_VALUE =
  /(?<=^[ \t]{0,20}(?:const )?["']?[\w.-]{1,60}["']? ?[:=] {0,3}["']?)(?:TBD|TBC|FIXME|<TBD>)(?=["']?[,;]?[ \t]{0,20}\r?$)/gm;
// Beside these, TODO is a state of some work.
const STATUS = /\b(?:DONE|IN[_ ]PROGRESS|DOING)\b/;
// Where being undecided is the point.
const OPEN_BY_DESIGN =
  /open (?:issue|item|point)|(?:open|outstanding|pending|remaining) (?:question|decision)|clarification|unresolved|future|follow-?up|next steps|to-?dos?\b|\bTBDs\b|backlog/i;

const QUESTION = /^\[?NEEDS CLARIFICATION/i;

function describeExample(found: string): string {
  return `${code(found)} is the template's own example, and reads as part of this document. Replace it, or delete it.`;
}

function describe(found: string): string {
  if (found.startsWith("[e.g.")) return describeExample(found);
  if (QUESTION.test(found))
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
  if (QUESTION.test(found)) return "NEEDS CLARIFICATION";
  return /^[[${]/.test(found) ? "template" : undefined;
}

/** A layout's markers count only in place of a value, as its documents often speak of them. */
function leftByTemplate(passage: Passage, markers: readonly RegExp[]): RegExpExecArray[] {
  // A report copies each point of its checklist as it stands.
  if (/^\W{0,2}[✓✔✅]/u.test(passage.source)) return [];
  return markers
    .flatMap((marker) => [...passage.source.matchAll(marker)])
    .filter((match) => {
      // In code, `{{name}}` and `$NAME` are variables of the product.
      const isVariable = passage.source[match.index - 1] === "`" && !/^[[<]/.test(match[0]);
      const isInsideCode = passage.words[match.index - 2] === "·";
      return !isVariable && !isInsideCode && standsAsValue(passage.source, match);
    });
}

/** A plan's bare marks are what its research is there to answer. */
function mayAsk(found: string, feature: Feature | undefined): boolean {
  const isResearched = feature?.siblings.some(({ path }) => path.endsWith("/research.md"));
  const isForResearch = feature?.role === "design" && isResearched && !found.startsWith("[");
  return isForResearch || feature?.role === "supporting";
}

function inProse(body: Body, markers: readonly RegExp[], feature: Feature | undefined): Hit[] {
  const hasStatuses = STATUS.test(body.text);
  return passagesOf(body).flatMap((passage) => {
    const { words, source, start, node, isQuoted } = passage;
    // A cell that holds nothing but the mark is unfilled, in code or not.
    const bare = node.type === "tableCell" ? /^\|? *`<?(TBD|TBC)>?` *\|?$/.exec(source) : null;
    const marks = [...words.matchAll(MARK)].filter(
      (match) =>
        !isMention(passage, match) &&
        !isTracking(passage, match, feature) &&
        !(
          hasStatuses &&
          match[0] === "TODO" &&
          (node.type === "tableCell" ||
            STATUS.test(words.slice(Math.max(match.index - 100, 0), match.index + 100)))
        ),
    );
    const matches = [
      ...marks,
      ...(isQuoted
        ? []
        : [...words.matchAll(TEMPLATE_TEXT)].filter((match) => !isTemplateMention(passage, match))),
      ...(bare ? [bare] : []),
    ];
    const left = isQuoted ? [] : leftByTemplate(passage, markers).slice(0, 50);
    // A layout's marker may be a longer or shorter form of another that is found.
    const isNew = (match: RegExpExecArray): boolean =>
      ![...matches, ...left.filter(([text]) => text.length > match[0].length)].some((other) =>
        overlaps(matchSpan(0, other), matchSpan(0, match)),
      );
    const all = [...matches, ...left.filter(isNew)];
    if (all.length === 0 || (marks.length === all.length && awaitsMeasurement(body, start)))
      return [];
    const trail = headingTrail(body, start);
    if (OPEN_BY_DESIGN.test(trail) || FILLED_LATER.test(trail)) return [];
    const isExample = isInLayout(feature) && /^[\W_]*example of\b/i.test(leadIn(body, start));
    return all
      .filter((match) => !isInQuotation(body, matchSpan(start, match)))
      .filter(([found]) => !QUESTION.test(found) || !mayAsk(found, feature))
      .map((match) => {
        const found = hit(body, matchSpan(start, match), match[1] ?? match[0]);
        return isExample
          ? { ...found, sharedKey: "template", message: describeExample(match[0]) }
          : { ...found, sharedKey: skippedStep(match[0], feature) };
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
        !/^status\b/i.test(body.text.slice(at.start, at.end)) &&
        !(isInLayout(feature) && key.startsWith("TB")),
    ),
    ...within(data, UNFILLED_VALUE),
    // Angle brackets make a stand-in read as an HTML tag, which no reader even sees.
    ...within(body.nodes("html"), /^<(?:insert|enter|describe|add|your|fill in) [a-z ]{3,60}>$/gi),
    ...within(body.nodes("html"), /(?<=<!--\s{0,5})(?:TODO|FIXME|TBD)\b/g, "LOW"),
    ...linksOf(body)
      .filter(
        ({ url, at }) =>
          UNFILLED_LINK.test(url) && !SHOWS_SYNTAX.test(body.text.slice(at.start, at.end)),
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
  check({ body, feature }) {
    if (isTemplate(feature)) return [];
    const markers = (feature?.layout.placeholders ?? []).map(
      ({ source, ignoreCase }) => new RegExp(source, ignoreCase ? "gi" : "g"),
    );
    return [...inProse(body, markers, feature), ...outsideProse(body, feature)];
  },
  valid: [
    "The linter reports `TODO` comments.",
    "无 TBD、TODO、占位符",
    "- [x] [NEEDS CLARIFICATION] が残っていない",
    "See [[Add a query tool]], which calls GET /days?date=YYYY-MM-DD",
    "[Your gateway solves two problems of the current market.]",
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
    "## Open questions\n\n- The price is TBD.",
    "Implement the handler and drop its TODO in `api.ts`.",
    'The page reads "Pricing is TBD for now".',
    "Dates are written YYYY-MM-DD.",
    "- `due`: the due date (YYYY-MM-DD)",
    "??? note\n\n    A folded block.",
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
