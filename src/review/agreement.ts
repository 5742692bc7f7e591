import type { Body } from "../markdown/body.js";
import { groupBy } from "../support/collections.js";
import type { NewThread } from "../threads/edit.js";
import { compareFindings, type Plan } from "../threads/merge.js";
import type { Repeats } from "../threads/repeats.js";
import { likeness, saysTheSame } from "../threads/similarity.js";
import { graver, rank } from "../threads/thread.js";

/** At equal severity a shared thread goes to the specialist, who can best judge its fix. */
const GENERALISTS = ["MaintainabilityReviewer", "CompletenessReviewer"];

const AGREEMENT = / \(Also raised by ([\p{L}\p{N}_, -]{1,500})\.\)$/u;

export function withoutAgreement(comment: string): string {
  return comment.replace(AGREEMENT, "");
}

export function whoAgreed(comment: string): string[] {
  return AGREEMENT.exec(comment)?.[1]?.split(", ") ?? [];
}

export function withAgreement(comment: string, reviewer: string): string {
  const names = [...new Set([...whoAgreed(comment), reviewer])].sort();
  return `${withoutAgreement(comment)} (Also raised by ${names.join(", ")}.)`;
}

function isSameDefect(
  a: { reviewer: string; comment: string },
  b: { reviewer: string; comment: string },
): boolean {
  if (a.reviewer === b.reviewer) return false;
  const [first, second] = [withoutAgreement(a.comment), withoutAgreement(b.comment)];
  // Two full accounts of one defect share most of their words, though each works its own figures.
  const { shared, share } = likeness(first, second);
  return saysTheSame(first, second) || (shared >= 10 && share >= 0.55);
}

/** Joins an open thread that makes the same point, if there is one. */
function joinThread(plan: Plan, finding: NewThread, repeats: Repeats): boolean {
  const thread = repeats
    .beside(finding)
    .map((located) => located.thread)
    .find(
      (each) =>
        each.status === "OPEN" &&
        !each.hidden?.by &&
        !each.hidden?.rule &&
        isSameDefect(each, finding),
    );
  if (!thread) return false;
  const planned = plan.revise.get(thread.id);
  plan.revise.set(thread.id, {
    severity: graver(planned?.severity ?? thread.severity, finding.severity),
    comment: withAgreement(planned?.comment ?? thread.comment, finding.reviewer),
  });
  return true;
}

/** Adds models' findings to the plan, one thread a defect. Returns those that joined another. */
export function planWithAgreement(
  plan: Plan,
  body: Body,
  findings: readonly NewThread[],
  repeats: Repeats,
): NewThread[] {
  const joined: NewThread[] = [];
  const breadth = ({ reviewer }: NewThread): number => GENERALISTS.indexOf(reviewer);
  const gravestFirst = findings.toSorted(
    (a, b) =>
      rank(a.severity) - rank(b.severity) || breadth(a) - breadth(b) || compareFindings(a, b),
  );
  const byBlock = groupBy(gravestFirst, ({ target }) =>
    typeof target === "string" ? target : body.blockAt(target.start),
  );
  for (const group of byBlock.values()) {
    const standing: NewThread[] = [];
    for (const finding of group) {
      const leader = standing.find((other) => isSameDefect(other, finding));
      if (leader) leader.comment = withAgreement(leader.comment, finding.reviewer);
      if (leader || joinThread(plan, finding, repeats)) joined.push(finding);
      else standing.push({ ...finding });
    }
    plan.add.push(...standing);
  }
  return joined;
}
