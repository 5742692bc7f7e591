import type { Body } from "../document/body.js";
import type { Section } from "../document/sections.js";
import { groupBy } from "../document/text.js";
import type { Hit } from "../reviewers/rules/rule.js";
import {
  type ActiveRule,
  findHits,
  type RuleFinding,
  threadKey,
  toFindings,
} from "../reviewers/rules/run.js";
import { masked } from "../threads/anchor.js";
import { type Document, threadsOf } from "../threads/document.js";
import { blockOf, locateThreads } from "../threads/list.js";
import type { Plan } from "../threads/merge.js";
import { wordsKey } from "../threads/similarity.js";
import { isWontFix } from "../threads/thread.js";
import type { Session } from "./session.js";
import { type Baseline, changedSince } from "./since.js";

/** Keeps the hits that are in changed sections, that the change caused, or that have a thread. */
function newSince(
  baseline: Baseline,
  changed: ReadonlySet<Section>,
  body: Body,
  active: ActiveRule,
  hits: Hit[],
  standing: ReadonlySet<string | undefined>,
): Hit[] {
  const isChanged = ({ at }: Hit): boolean => changed.has(body.sectionAt(at.start));
  if (hits.every(isChanged)) return hits;
  const old = new Set(findHits(active, { body: baseline.body }).map(({ key }) => key));
  return hits.filter((hit) => isChanged(hit) || !old.has(hit.key) || standing.has(threadKey(hit)));
}

export function runRules(
  document: Document,
  { rules }: Session,
  baseline?: Baseline,
): RuleFinding[] {
  const { body } = document;
  const changed = new Set(baseline && changedSince(baseline, body));
  const byRule = groupBy(threadsOf(document), ({ hidden }) => hidden?.rule);
  return rules.flatMap((active) => {
    const standing = new Set(byRule.get(active.rule.id)?.map(({ hidden }) => hidden?.key));
    const hits = findHits(active, { body });
    return toFindings(
      body,
      active,
      baseline ? newSince(baseline, changed, body, active, hits, standing) : hits,
      standing,
    );
  });
}

/** Makes the rules' threads say what the rules now find: added, reopened, moved or removed. */
export function planRules(
  plan: Plan,
  document: Document,
  findings: readonly RuleFinding[],
  { rules }: Session,
): void {
  const { body } = document;
  const ran = new Set(rules.map(({ rule }) => rule.id));
  const unclaimed = new Map(findings.map((finding) => [`${finding.rule} ${finding.key}`, finding]));
  const owned = locateThreads(document).filter(({ thread }) => ran.has(thread.hidden?.rule ?? ""));
  // Of two copies of a thread, the one that people have answered is the one to keep.
  for (const located of owned.sort((a, b) => b.thread.replies.length - a.thread.replies.length)) {
    const { thread } = located;
    const name = `${thread.hidden?.rule} ${thread.hidden?.key}`;
    const finding = unclaimed.get(name);
    unclaimed.delete(name);
    if (isWontFix(thread)) continue;
    if (!finding) {
      plan.remove.add(thread.id);
      continue;
    }
    const block = blockOf(document, located);
    if (located.isOutdated || !finding.places.some(({ start }) => body.blockAt(start) === block)) {
      plan.remove.add(thread.id);
      plan.add.push({ ...finding, id: thread.id, status: "OPEN", replies: thread.replies });
      continue;
    }
    const isReworded = wordsKey(masked(body, finding.comment)) !== wordsKey(thread.comment);
    plan.revise.set(thread.id, {
      status: "OPEN",
      severity: finding.severity,
      comment: isReworded ? finding.comment : undefined,
    });
  }
  plan.add.push(...unclaimed.values());
}
