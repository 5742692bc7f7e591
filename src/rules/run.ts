import type { Body } from "../markdown/body.js";
import { groupBy } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";
import type { Span } from "../support/splice.js";
import { plural } from "../support/text.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import { graver, type Severity } from "../threads/thread.js";
import type { Hit, Rule, RuleInput } from "./rule.js";
import { code, listOf, sectionName } from "./support/prose.js";
import { silencer } from "./support/silence.js";

/** Past this many different defects, one thread stands for the rest of a rule's findings. */
const MAX_THREADS = 8;

export interface ActiveRule {
  rule: Rule;
  /** Set by the config, and then it holds for every hit. */
  grade?: Severity | "off";
}

export interface RuleFinding {
  rule: string;
  key: string;
  reviewer: string;
  severity: Severity;
  comment: string;
  target: Span;
  /** Every place where the defect shows. */
  places: Span[];
}

function elsewhere(body: Body, others: readonly Hit[]): string {
  if (others.length === 0) return "";
  const sections = new Set(others.map(({ at }) => sectionName(body, at.start)));
  return ` Also in ${plural(others.length, "other place")}, under ${listOf([...sections])}.`;
}

/** A hit's key can be a credential, so a thread stores only a short hash of it. */
export function threadKey({ key }: Hit): string {
  return shortDigest(4, key);
}

export function findHits({ rule, grade }: ActiveRule, context: RuleInput): Hit[] {
  if (grade === "off") return [];
  const isSilenced = silencer(context.body, rule.id);
  return rule
    .check(context)
    .filter(({ at }) => !isSilenced(at.start))
    .sort((a, b) => a.at.start - b.at.start);
}

/** One finding a defect. `standing` holds keys that have a thread already, and so keep their own. */
export function toFindings(
  body: Body,
  { rule, grade }: ActiveRule,
  hits: Hit[],
  standing: ReadonlySet<string | undefined>,
): RuleFinding[] {
  const severityOf = (group: Hit[]): Severity =>
    grade && grade !== "off"
      ? grade
      : group.map((hit) => hit.severity ?? rule.severity).reduce(graver);
  const finding = (key: string, group: Hit[], comment: string): RuleFinding => {
    const places = group.map(({ at }) => at);
    return {
      rule: rule.id,
      key,
      reviewer: rule.reviewer,
      severity: severityOf(group),
      comment,
      target: places[0] as Span,
      places,
    };
  };
  const groups = [...groupBy(hits, ({ key }) => key).values()].map((group) => ({
    group,
    key: threadKey(group[0] as Hit),
  }));
  const isOwn = ({ key }: { key: string }, index: number): boolean =>
    index < MAX_THREADS || groups.length === MAX_THREADS + 1 || (standing.has(key) && index < 200);
  const findings = groups
    .filter(isOwn)
    .map(({ key, group }) =>
      finding(key, group, `${group[0]?.message}${elsewhere(body, group.slice(1))}`),
    );
  const rest = groups
    .filter((each, index) => !isOwn(each, index))
    .map(({ group }) => group[0] as Hit);
  if (rest.length > 0) {
    const quotes = rest
      .slice(1)
      .map(({ at }, index) => (index < 5 ? code(quoteOf(body, at).quote) : ""));
    const more = quotes.length > 0 ? ` The same kind of defect is at ${listOf(quotes)}.` : "";
    findings.push(finding("more", rest, `${rest[0]?.message}${more}`));
  }
  return findings;
}
