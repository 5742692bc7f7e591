import { isInLayout } from "../layouts/index.js";
import { planOf, taskSection } from "../layouts/plan/plan.js";
import type { Body } from "../markdown/body.js";
import { keyOf, labelsOf } from "../markdown/ids.js";
import { code, listOf } from "../markdown/prose.js";
import { escapeRegExp } from "../support/text.js";
import type { Rule } from "./rule.js";

// The numbers in such a field are not those of this plan's tasks.
const OTHER_KIND =
  /\b(?:stor(?:y|ies)|epics?|features?|specs?|issues?|tickets?|PRs?|requirements?)\s+#?\d/i;

const shapeOf = (id: string): string =>
  id.replace(/^\D+/, "").replace(/\d+/g, "0").replace(/[a-z]/i, "a");

/** It may be a part of a task, such as 4A or 1.2, or be defined in a form that was not read as a task. */
function mayBeDefined(body: Body, name: string, shapes: ReadonlySet<string>): boolean {
  const number = escapeRegExp(name.replace(/^\D+/, ""));
  const label = new RegExp(`^[^\\w\\n]{0,40}(?:x\\]\\W{1,9})?(?:[a-z]+ )?${number}\\b`, "im");
  // As in "Main Task 2: Operator".
  const title = new RegExp(`^\\W*\\w+ ${escapeRegExp(name)} ?[:—–]`, "i");
  return (
    labelsOf(body).has(keyOf(name)) ||
    body.sections.some((section) => title.test(section.title)) ||
    !shapes.has(shapeOf(name)) ||
    (shapeOf(name) !== "0" && label.test(body.text))
  );
}

const FIRST = taskSection("Task 1: Schema", "**Depends On:** None");

export const unknownTask: Rule = {
  id: "unknown-task",
  reviewer: "CompletenessReviewer",
  severity: "HIGH",
  summary: "`Depends On` or `Blocks` names a task or milestone that the plan does not have.",
  notes: "In a layout it is MEDIUM.",
  check({ body, feature }) {
    const tasks = planOf(body, feature);
    // A plan whose numbers do not start at 1 carries on from another, or is numbered in a way that was not read.
    if (tasks.length < 2 || !tasks.some(({ id }) => /^[A-Z]*[01](?!\d)/.test(id))) return [];
    const shapes = new Set(tasks.map(({ id }) => shapeOf(id)));
    const known = listOf(
      tasks.map(({ label }) => label),
      8,
    );
    return tasks.flatMap(({ label, item, dependsOn, blocks }) =>
      [dependsOn, blocks].flatMap((field) =>
        (field?.unknown ?? [])
          .filter(
            (name) => !mayBeDefined(body, name, shapes) && !OTHER_KIND.test(field?.text ?? ""),
          )
          // A layout's workflow has phases of its own, which all of its documents cite.
          .filter((name) => !(isInLayout(feature) && /^phase/i.test(name)))
          .map((name) => ({
            // A layout's plans cite each other's tasks, as may a remark in a checklist. A phase may
            // be the roadmap's, and a bare number anything.
            severity:
              isInLayout(feature) || item || /^(?:\d|phase|step)/i.test(name)
                ? ("MEDIUM" as const)
                : undefined,
            key: name.toLowerCase(),
            at: field?.at ?? { start: 0, end: 0 },
            message: `${label} ${field === blocks ? "blocks" : "depends on"} ${code(name.replace(/^\w/, (letter) => letter.toUpperCase()))}, but the plan has only ${known}. Name the one that is meant, or add it.`,
          })),
      ),
    );
  },
  valid: [
    FIRST +
      taskSection(
        "Task 2: Backfill",
        "**Depends On:** the schema. The separate Task 0 was dropped.",
      ),
    FIRST + taskSection("Task 2: Backfill", "**Depends On:** Task 1B"),
    FIRST +
      taskSection("Main Task 2: Copy", "Text.") +
      taskSection("Main Task 3: Reads", "**Depends On:** Task 2"),
    FIRST + taskSection("Task 2.1: Copy", "**Depends On:** Task 1.2", "", "- 1.2 Add the index"),
    taskSection("Task 1-3: Schema", "Text.") +
      taskSection("Task 4: Backfill", "**Depends On:** Tasks 1 and 3"),
    FIRST +
      taskSection("Task 2.a: Copy", "Text.") +
      taskSection("Task 3: Reads", "**Depends On:** Task 2.a"),
    taskSection("Phase 18: Orders", "**Dependencies:** Phase 5"),
    FIRST +
      taskSection("Task 2: Backfill", "**Dependencies:** Stories 1.1, 1.2, 1.3 must be done."),
    FIRST +
      taskSection(
        "Task 2: Backfill",
        "**Depends On:** Task 1 (needs 3 days), Postgres 16, OPS-204",
      ),
  ],
  invalid: [
    {
      markdown: FIRST + taskSection("Task 2: Backfill", "**Depends On:** Tasks 1 and 7"),
      says: "Task 2 depends on `Task 7`",
    },
    {
      markdown:
        taskSection("M1: Storage", "**Blocks:** M2, M4") +
        taskSection("M2: API", "**Depends On:** M1"),
      says: "M1 blocks `M4`",
    },
  ],
};
