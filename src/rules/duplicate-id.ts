import { isInLayout } from "../layouts/index.js";
import { statesRequirements } from "../layouts/layout.js";
import type { Feature } from "../layouts/place.js";
import { planOf } from "../layouts/plan/plan.js";
import type { Task } from "../layouts/plan/task.js";
import type { Body } from "../markdown/body.js";
import { type IdUse, idsOf } from "../markdown/ids.js";
import { code, sectionName, withContext } from "../markdown/prose.js";
import { groupBy } from "../support/collections.js";
import type { Span } from "../support/splice.js";
import { truncate } from "../support/text.js";
import * as except from "./exceptions/duplicate-id.js";
import { isExcepted } from "./exceptions/exception.js";
import type { Hit, Rule } from "./rule.js";

function hit(body: Body, id: string, at: Span, first: Span, meaning: string, isProven = true): Hit {
  const words = truncate(meaning.replace(/^(?:\[\w+\]|[^\p{L}\d])+|[\s|*]+$/gu, ""), 60);
  return {
    key: id,
    at,
    // A checklist is worked from the top, whatever its numbers.
    severity: isProven && !except.isInChecklist(body, at) ? undefined : "MEDIUM",
    message: `${code(id)} already stands for "${words}" in ${sectionName(body, first.start)}, so a reference to it could mean either. Give this one a new id.`,
  };
}

const hasRemarkInBrackets = ({ rest }: IdUse): boolean => /^[*_ ]*\([^)]*\p{Ll}{3}/u.test(rest);

function requirements(body: Body, feature?: Feature): Hit[] {
  const definitions = idsOf(body)
    .filter((use) => use.isDefinition && !isExcepted(except.DEFINITION, { body, use, feature }))
    .map((use) => ({ ...use, rest: use.rest.replace(/<!--.*/, "") }));
  return [...groupBy(definitions, ({ family }) => family)].flatMap(([name, family]) => {
    const groups = [...groupBy(family, ({ key }) => key).values()];
    const clashes = groups.flatMap(([first, ...later]) => {
      const second =
        first &&
        later.slice(0, 5).find((use) => !isExcepted(except.PAIR, { body, first, second: use }));
      if (!first || !second) return [];
      // In another section it may be the same thing in other words, and a bare AC4 or M1 may be a remark's subject.
      const isProven =
        body.sectionAt(first.at.start) === body.sectionAt(second.at.start) &&
        /^T|-$/.test(first.family) &&
        (!isInLayout(feature) || statesRequirements(feature.role)) &&
        // "FR-3 (Update):" below a plain "FR-3:" may be a note on it.
        hasRemarkInBrackets(first) === hasRemarkInBrackets(second);
      return [hit(body, second.id, withContext(body, second.at), first.at, first.rest, isProven)];
    });
    return isExcepted(except.FAMILY, { name, groups, clashes: clashes.length }) ? [] : clashes;
  });
}

function tasks(body: Body, feature?: Feature): Hit[] {
  const named = planOf(body, feature).filter(
    (task) => task.id !== "" && !isExcepted(except.TASK, { body, task }),
  );
  // Under a new heading, a checklist may be counted afresh, or list what is left of an earlier one.
  const runOf = ({ item, scope, at }: Task): number =>
    item ? body.sectionAt(at.start).start : scope;
  const groups = [...groupBy(named, (task) => `${runOf(task)} ${task.kind} ${task.id}`).values()];
  // A part of the plan that adds no task of its own may only report on the earlier ones.
  const defining = new Set(groups.map(([first]) => first?.parent));
  const lastNew = groups.at(-1)?.[0]?.at.start ?? 0;
  const cited = new Set(
    planOf(body, feature).flatMap(({ dependsOn, blocks }) => [
      ...(dependsOn?.tasks ?? []),
      ...(blocks?.tasks ?? []),
    ]),
  );
  return groups.flatMap(([first, second]) => {
    if (!first || !second || isExcepted(except.TASK_PAIR, { first, second })) return [];
    // So may an entry after the plan's last task that goes back to an earlier number.
    const isAppendix = first.at.start < lastNew && lastNew < second.at.start;
    // A layout's plan is worked from the top, so a number misleads only a task that waits on it.
    const isProven =
      defining.has(second.parent) && (cited.has(first) || !(isAppendix || isInLayout(feature)));
    return [hit(body, second.label, second.at, first.at, first.title, isProven)];
  });
}

export const duplicateId: Rule = {
  id: "duplicate-id",
  reviewer: "MaintainabilityReviewer",
  severity: "HIGH",
  summary: "Two different requirements or tasks with one id.",
  notes:
    "A number used twice is MEDIUM in a checklist, in a part of a plan that adds no task, and where only one of the two has a remark in brackets, as in \"FR-3 (Update)\". In a layout, and after any plan's last task, a task's number blocks only if a task waits on it.",
  check: ({ body, feature }) => [...requirements(body, feature), ...tasks(body, feature)],
  exceptions: except.EXCEPTIONS,
  valid: [
    "### Task P0-1: Skeleton\n\nText.\n\n### Task P0-2: Migrations\n\nText.",
    "- T071 (Green) adds the types\n- No copy may remain\n- T071 Green must come from them",
    "### T060 — Regression\n\nText.\n\n### T060.a — Evidence of the screens\n\nText.",
    "- **FR-3**: It MUST export.\n- **FR-3** *(extended)*: Totals MUST be in each file.",
    "### Task 2: Payout tracking\n\nText.\n\n### Task 2-FE: The schedule's screen\n\nText.",
    "- **S1(1)**: The duty to pay\n- **S1(4)**: An election to reduce it\n- **S2**: Appeals",
    "## Tasks\n\n- [ ] Task 5: Stop leaks\n\n## Left to do\n\n- [ ] Task 5: A filter for each role",
    "### DM-1: Chat message\n\nText.\n\n### DM-1 (original): Book notes\n\nText.",
    "## Summary of work\n\n- [x] T007 Saga tests <!-- row id: 39 -->\n\n## Detail\n\n- [x] T007 Update the saga tests for the audit",
    "### Task 1: The guard of the token layer\n\nText.\n\n### Task 1: Checks — revised\n\nText.",
    "- T1 Commands: launch only\n- T1 Personality: calm\n- T2 Voice: later",
    "- [ ] **AC1:** Fetch the reviews\n- [ ] **AC1:** Draw each avatar\n- [ ] **AC2:** Page them",
    "- **FR-1**: It MUST push.\n- **FR-2**: It MUST tag.\n\n## Sync\n\n- **FR-1**: Made clear: the token must be scoped.",
    "## Completion Notes\n\n- AC4: the row keeps its class.\n- AC4 (hover): the button shows.\n- AC5: done.",
    "- M1 (Reader): upload a file\n- M1 NOT required: settings\n- M2 (Library): browse",
    "- **FR-1:** Export invoices.\n- **FR-2:** Import them.\n\n## Coverage\n\n- **FR-1:** Checked nightly.",
    "## Phase 1\n\n### Task 1: Schema\n\nText.\n\n## Phase 2\n\n### Task 1: Backfill\n\nText.",
  ],
  invalid: [
    {
      markdown: "- [ ] T001 [P] Add the view\n- [ ] T001 Send mail\n- [ ] T002 Ship",
      says: 'stands for "Add the view"',
    },
    {
      markdown:
        "- **FR-1:** Export invoices.\n- **FR-2:** Import them.\n- **FR-2:** Email a receipt.",
      says: '`FR-2` already stands for "Import them."',
    },
    {
      markdown:
        "### Task 1: Schema\n\nText.\n\n### Task 2: Backfill\n\nText.\n\n### Task 2: Switch reads\n\nText.",
      says: "`Task 2` already",
    },
  ],
};
