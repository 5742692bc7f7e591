import { join } from "node:path";
import { withoutScratchpad } from "../markdown/scratchpad.js";
import type { Context } from "../project/context.js";
import { neighboursOf } from "../project/neighbours.js";
import type { Settings } from "../project/settings.js";
import { type Baseline, changedSince } from "../project/since.js";
import type { Hit, RuleInput } from "../rules/rule.js";
import { baseKey, findHits, type RuleFinding, threadKey, toFindings } from "../rules/run.js";
import { groupBy } from "../support/collections.js";
import { masked } from "../threads/anchoring/masking.js";
import type { Document } from "../threads/document.js";
import { blockOf, locateThreads } from "../threads/list.js";
import { emptyUpdate, type ThreadUpdate } from "../threads/merge.js";
import { wordsKey } from "../threads/similarity.js";
import { isWontFix } from "../threads/thread.js";
import type { Session } from "./session.js";

/** What the rules would have been given at the merge base. */
function inputAtBase({ path, body, view }: Baseline, now: Context, settings: Settings): RuleInput {
  return {
    ...now,
    body: withoutScratchpad(body),
    ...neighboursOf(join(settings.root, path), settings, view),
  };
}

export function runRules(
  document: Document,
  { rules, settings }: Session,
  context: Context,
  baseline?: Baseline,
): RuleFinding[] {
  const { body } = document;
  const byRule = groupBy(locateThreads(document), ({ thread }) => thread.hidden?.rule);
  const changed = new Set(baseline && changedSince(baseline, body));
  const isChanged = ({ at }: Hit): boolean => changed.has(body.sectionAt(at.start));
  const atBase = baseline && inputAtBase(baseline, context, settings);
  return rules.flatMap((active) => {
    const threads = byRule.get(active.rule.id) ?? [];
    const current = new Set(threads.map(baseKey));
    let hits = findHits(active, { ...context, body: withoutScratchpad(body) }, current);
    if (atBase && !hits.every(isChanged)) {
      // In unchanged text, a finding counts only if the merge base lacks it or it has a thread already.
      const old = new Set(findHits(active, atBase, current).map(({ key }) => key));
      hits = hits.filter(
        (hit) => isChanged(hit) || !old.has(hit.key) || current.has(threadKey(hit)),
      );
    }
    return toFindings(body, active, hits, threads);
  });
}

/** Makes the rules' threads say what the rules now find: added, reopened, moved or removed. */
export function updateFromRules(
  document: Document,
  findings: readonly RuleFinding[],
  { rules }: Session,
): ThreadUpdate {
  const update = emptyUpdate();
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
      update.remove.add(thread.id);
      continue;
    }
    const block = blockOf(document, located);
    if (located.isOutdated || !finding.places.some(({ start }) => body.blockAt(start) === block)) {
      update.remove.add(thread.id);
      update.add.push({ ...finding, id: thread.id, status: "OPEN", replies: thread.replies });
      continue;
    }
    const isReworded = wordsKey(masked(body, finding.comment)) !== wordsKey(thread.comment);
    update.revise.set(thread.id, {
      status: "OPEN",
      severity: finding.severity,
      comment: isReworded ? finding.comment : undefined,
    });
  }
  update.add.push(...unclaimed.values());
  return update;
}
