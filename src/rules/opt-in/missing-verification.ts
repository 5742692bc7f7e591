import { planOf, taskSection } from "../../layouts/plan/plan.js";
import type { Field, Task } from "../../layouts/plan/task.js";
import type { Body } from "../../markdown/body.js";
import { groupBy } from "../../support/collections.js";
import type { Hit, RuleCheck } from "../rule.js";

const LABELLED =
  /^[ \t]{0,8}(?:[-*] (?:\[.\] )?)?(?:\*\*|#{1,6} )?(?:Verification\b|Verify[:*]|Expected:)/im;
const IS_DROPPED = /cancell?ed|dropped|deferred|removed|skipped|obsolete/i;
const IS_A_CHECK = /\b(?:verif|validat|eval|smoke|acceptance|QA\b|sign-off)/i;
const RUNS_A_CHECK = /\brun (?:\w+ ){0,2}tests?\b|\*\*(?:acceptance|done when|test|validat|verif)/i;

/** It says "None", or has nothing beside it and no listing below it. */
function isUnfilled(body: Body, { isNone, text, at }: Field): boolean {
  const block = body.blockAt(at.start);
  const next = block?.siblings[block.index + 1]?.node.type ?? "heading";
  return (
    (isNone && !text.includes("(")) ||
    (text === "" && (next === "heading" || next === "thematicBreak"))
  );
}

export const missingVerification: RuleCheck = {
  check({ body }) {
    const textOf = ({ at, end }: Task): string => body.text.slice(at.end, end);
    return [
      ...groupBy(
        planOf(body).filter(({ title }) => !IS_DROPPED.test(title)),
        ({ kind, depth }) => `${kind} ${depth}`,
      ).values(),
    ].flatMap((siblings): Hit[] => {
      const lacking = siblings.filter((task) =>
        task.verification ? isUnfilled(body, task.verification) : !LABELLED.test(textOf(task)),
      );
      const having = siblings.length - lacking.length;
      if (having < lacking.length) return [];
      // Steps check their work in too many ways for the lack of one wording to prove anything.
      if (siblings.filter(({ verification }) => verification).length < lacking.length) return [];
      return lacking
        .filter(
          (task) =>
            task.verification || !(IS_A_CHECK.test(task.title) || RUNS_A_CHECK.test(textOf(task))),
        )
        .map(({ label, at }) => ({
          key: "verification",
          at,
          message: `${label} has no verification, unlike ${having} of the other ${siblings.length - 1}. Nobody can tell when it is done: add the check that proves it.`,
        }));
    });
  },
  valid: [
    taskSection("Task 1: Schema", "- [ ] Add the table.") +
      taskSection("Task 2: Backfill", "- [ ] Copy the rows."),
  ],
  invalid: [
    {
      markdown:
        taskSection("Task 1: Schema", "**Verification:**") +
        taskSection("Task 2: Backfill", "**Verification:** The counts match."),
      says: "Task 1 has no verification",
    },
    {
      markdown:
        taskSection("Task 1: Schema", "**Verification:** The migration runs.") +
        taskSection("Task 2: Backfill", "- [ ] Copy the rows."),
      says: "Task 2 has no verification",
    },
  ],
};
