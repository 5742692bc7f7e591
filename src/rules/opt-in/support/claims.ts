import { type Body, perBody } from "../../../markdown/body.js";
import { spanOf } from "../../../markdown/nodes.js";
import { matchSpan, withContext } from "../../../markdown/prose.js";
import type { Hit } from "../../rule.js";
import {
  headingTrail,
  leadIn,
  MAX_SENTENCE,
  type Sentence,
  sentencesWith,
} from "../../support/sentences.js";

/** A row of a table often makes one statement: `| Queue size | unbounded |`. */
const rowsOf = perBody((body) =>
  body.nodes("tableRow").map((node): Sentence => {
    const source = body.sourceOf(node).slice(0, MAX_SENTENCE);
    const { start } = spanOf(node);
    const span = { start, end: start + source.length };
    return {
      ...span,
      text: source.replace(/[|*]/g, " "),
      passage: { ...span, node, source, words: source, isQuoted: false },
    };
  }),
);

const NOT_THE_DESIGN =
  /alternativ|reject|forbid|banned|prohibit|that fail|root cause|^cause|non-?goal|out of scope|background|motivation|prior art|current|existing|today|problem|history|threat|attack|risk|drawback|anti-?pattern|pitfall|considered|related work|change ?log/i;
const DENIAL =
  /\b(?:no|not|never|none|nothing|neither|nor|cannot|without|avoid\w*|prevent\w*|stop\w*|instead of|rather than|if|unless|whether|when someone|otherwise)\b|n['’]t\b/i;
const DISAPPROVAL =
  /\b(?:(?:must|should|shall) never|the old|forbid\w*|prohibit\w*|reject\w*|refus\w*|disallow\w*|bann?(?:ed|s)?|not (?:allowed|permitted|acceptable|supported|an option|recommended|safe)|unacceptable|(?<![-.\w])insecure|unsafe|danger\w*|vulnerab\w*|attacker|risk\w*|bug|mistake|would|could|currently|today|previously|legacy|used to|no longer|was|were|replac\w*|migrat\w*|redact\w*|mask\w*|scrub\w*|strip\w*|flags?|detects?|warn\w*|discouraged)\b|\?$|❌/i;

function isOutsideDesign(body: Body, offset: number): boolean {
  const lead =
    leadIn(body, offset)
      .split(/[.!?]\s+/)
      .at(-1) ?? "";
  return (
    NOT_THE_DESIGN.test(headingTrail(body, offset)) || DENIAL.test(lead) || DISAPPROVAL.test(lead)
  );
}

/**
 * Sentences that state, as the design, something that one of the patterns describes. A pattern
 * may hold its own negation ("are not verified"); any other one before or inside it spares it.
 */
export function findAssertions(
  body: Body,
  hint: RegExp,
  patterns: readonly RegExp[],
  subject?: RegExp,
): { sentence: Sentence; match: RegExpExecArray }[] {
  return [
    ...sentencesWith(body, hint).filter(({ passage }) => passage.node.type !== "tableCell"),
    ...rowsOf(body).filter(({ text }) => hint.test(text)),
  ].flatMap((sentence) => {
    const { text, passage } = sentence;
    if (subject && !subject.test(text)) return [];
    const match = patterns.map((pattern) => pattern.exec(text)).find((found) => found !== null);
    if (!match || passage.node.type === "heading") return [];
    const own = match.groups?.negation ?? "";
    const upToEnd =
      text
        .slice(0, match.index)
        .split(/[;:]|, (?:so|and|but) /)
        .at(-1) + match[0].replace(own, "");
    // "If a delivery fails, it is retried for ever" states the design, whatever its condition says.
    const claim = upToEnd.replace(/^\s*(?:if|when|unless)\b[^,]*,/i, "");
    const following = body.text.slice(sentence.end, Math.min(passage.end, sentence.end + 80));
    const isTakenBack =
      /^\s*(?:This|That|It|We)\b[^.]*\b(?:reject|forbid|unacceptable|not acceptable|must (?:change|stop)|insecure|unsafe)/i.test(
        following,
      );
    const isSpared =
      DENIAL.test(claim) ||
      DISAPPROVAL.test(text.replace(own, "")) ||
      isTakenBack ||
      isOutsideDesign(body, sentence.start);
    return isSpared ? [] : [{ sentence, match }];
  });
}

export interface Claim {
  key: string;
  /** A cheap test that a sentence has to pass first. */
  hint: RegExp;
  /** A second such test. */
  subject?: RegExp;
  patterns: readonly RegExp[];
  message: string;
}

/** A hit for each sentence that makes one of the claims, unless it also matches `excuse`. */
export function findClaims(body: Body, claims: readonly Claim[], excuse: RegExp): Hit[] {
  return claims.flatMap(({ key, hint, subject, patterns, message }) =>
    findAssertions(body, hint, patterns, subject)
      .filter(({ sentence }) => !excuse.test(sentence.text))
      .map((found) => hitAt(found, key, message)),
  );
}

/** The first match in each listing, unless the text around it holds it up as wrong, or as harmless by `excuse`. */
export function findInCode(
  body: Body,
  pattern: RegExp,
  excuse: RegExp,
  hit: Omit<Hit, "at">,
): Hit[] {
  return body.nodes("code").flatMap((node) => {
    const { start } = spanOf(node);
    const match = pattern.exec(body.sourceOf(node));
    if (!match) return [];
    const nearby = body.text.slice(
      start + Math.max(match.index - 200, 0),
      start + match.index + 150,
    );
    const isSpared =
      isOutsideDesign(body, start) ||
      excuse.test(`${leadIn(body, start)} ${headingTrail(body, start)} ${nearby}`) ||
      /\b(?:never|bad|wrong|don't|do not)\b/i.test(nearby);
    return isSpared ? [] : [{ ...hit, at: withContext(body, matchSpan(start, match)) }];
  });
}

export function compile(...sources: string[]): RegExp[] {
  return sources.map((source) => new RegExp(source, "i"));
}

export function hitAt(
  { sentence, match }: { sentence: Sentence; match: RegExpExecArray },
  key: string,
  message: string,
): Hit {
  const start =
    sentence.start + (sentence.text.length <= 120 ? sentence.text.search(/\S/) : match.index);
  return { key, message, at: { start, end: sentence.end } };
}
