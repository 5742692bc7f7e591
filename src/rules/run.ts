import type { Body } from "../markdown/body.js";
import { code, listOf, sectionName } from "../markdown/prose.js";
import { groupBy } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";
import type { Span } from "../support/splice.js";
import { plural } from "../support/text.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import type { Located } from "../threads/list.js";
import { graver, isWontFix, rank, type Severity } from "../threads/thread.js";
import { shareOut } from "./coverage.js";
import type { Hit, RuleCheck, RuleInfo, RuleInput } from "./rule.js";
import { isInRestOfListing } from "./support/nested-listings.js";
import { silencer } from "./support/silence.js";

/** Past this many different defects, one thread stands for the rest of a rule's findings. */
const MAX_THREADS = 8;
const OVERFLOW = "more";

export interface ActiveRule {
  /** A rule that is off is not loaded, and has no check. */
  rule: RuleInfo & Partial<RuleCheck>;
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

/** `current` holds the keys of the rule's threads. */
export function findHits(
  { rule, grade }: ActiveRule,
  context: RuleInput,
  current: ReadonlySet<string>,
): Hit[] {
  if (grade === "off" || !rule.check) return [];
  const isSilenced = silencer(context.body, rule.id);
  // Where a listing was meant to end is a guess, so a leaked key after its inner fence still blocks.
  const mayBlock = rank(grade ?? rule.severity) <= rank("HIGH");
  return rule
    .check(context)
    .filter(({ at }) => !isSilenced(at.start))
    .filter(({ at }) => mayBlock || !isInRestOfListing(context.body, at.start))
    .map((hit) =>
      hit.sharedKey && !current.has(threadKey(hit)) ? { ...hit, key: hit.sharedKey } : hit,
    )
    .sort((a, b) => a.at.start - b.at.start);
}

const keyOf = ({ thread }: Located): string => thread.hidden?.key ?? "";

/** Later threads for one key are `key-2`, `key-3` and so on. */
export function baseKey(located: Located): string {
  return keyOf(located).replace(/-\d+$/, "");
}

/** The threads of one key that keep only what they showed, and the key for whatever else is found. */
function divide(
  base: string,
  threads: readonly Located[] = [],
): { closed: Located[]; key: string } {
  const declined = new Set(threads.filter(({ thread }) => isWontFix(thread)).map(keyOf));
  const live = threads.map(keyOf).filter((each) => !declined.has(each));
  let key = live.sort().at(-1) ?? base;
  for (let count = 2; declined.has(key); count++) key = `${base}-${count}`;
  // A git merge can copy a thread.
  const byKey = new Map(threads.map((each) => [keyOf(each), each]));
  byKey.delete(key);
  return { closed: [...byKey.values()], key };
}

function describeEach(body: Body, [first, ...others]: readonly Hit[]): string {
  const quotes = others.map(({ at }, index) => (index < 5 ? code(quoteOf(body, at).quote) : ""));
  const more = quotes.length > 0 ? ` The same kind of defect is at ${listOf(quotes)}.` : "";
  return `${first?.message}${more}`;
}

/** One finding a defect. `threads` are the rule's own; a defect that has one keeps it. */
export function toFindings(
  body: Body,
  { rule, grade }: ActiveRule,
  hits: Hit[],
  threads: readonly Located[],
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
  const describe = (group: Hit[]): string =>
    group[0]?.key === group[0]?.sharedKey
      ? describeEach(body, group)
      : `${group[0]?.message}${elsewhere(body, group.slice(1))}`;
  const current = groupBy(threads, baseKey);
  const groups = [...groupBy(hits, ({ key }) => key).values()].map((group) => ({
    group,
    first: group[0] as Hit,
    key: threadKey(group[0] as Hit),
  }));

  const overflow = divide(OVERFLOW, current.get(OVERFLOW));
  const threadless = groups.filter(({ key }) => !current.has(key)).map(({ first }) => first);
  const { covered } = shareOut(body, overflow.closed, threadless);
  const settled = new Set([...covered.values()].flat());
  const left = groups.filter(({ first }) => !settled.has(first));
  const isOwn = ({ key }: { key: string }, index: number): boolean =>
    index < MAX_THREADS || left.length === MAX_THREADS + 1 || (current.has(key) && index < 200);

  const findings = left.filter(isOwn).flatMap(({ key: base, group }) => {
    if (!rule.keysAreKinds) return [finding(base, group, describe(group))];
    const { closed, key } = divide(base, current.get(base));
    const shares = shareOut(body, closed, group);
    return [
      ...[...shares.covered].map(([each, own]) => finding(keyOf(each), own, describe(own))),
      ...(shares.rest.length > 0 ? [finding(key, shares.rest, describe(shares.rest))] : []),
    ];
  });
  for (const [each, own] of covered)
    findings.push(finding(keyOf(each), own, describeEach(body, own)));
  const rest = left.filter((each, index) => !isOwn(each, index)).map(({ first }) => first);
  if (rest.length > 0) findings.push(finding(overflow.key, rest, describeEach(body, rest)));
  return findings;
}
