import { planOf, taskSection } from "../layouts/plan/plan.js";
import type { Field, Task } from "../layouts/plan/task.js";
import type { Hit, Rule } from "./rule.js";

const MAX_TASKS_FOLLOWED = 200;

/** Whether `task` comes to wait for `on` through its `Depends On`, or may do so in ways unseen. */
function mayWaitFor(task: Task, on: Task): boolean {
  const reached = new Set([task]);
  for (const { dependsOn } of reached) {
    if (!dependsOn) continue;
    if (
      (!dependsOn.isNone && dependsOn.tasks.length === 0) ||
      dependsOn.unknown.length > 0 ||
      reached.size > MAX_TASKS_FOLLOWED
    )
      return true;
    for (const other of dependsOn.tasks) {
      if (other.at.start <= on.at.start && on.at.start < other.end) return true;
      reached.add(other);
    }
  }
  return false;
}

function hit(first: Task, second: Task, { at }: Field, conflict: string, severity?: "MEDIUM"): Hit {
  return {
    key: [first.label, second.label].sort().join(),
    at,
    severity,
    message: `${conflict} The order of work is unclear: make the two fields agree.`,
  };
}

export const dependencyConflict: Rule = {
  id: "dependency-conflict",
  reviewer: "MaintainabilityReviewer",
  severity: "HIGH",
  summary: "`Depends On` and `Blocks` that contradict each other.",
  check: ({ body, feature }) =>
    planOf(body, feature).flatMap((task) => {
      const { label, dependsOn, blocks } = task;
      const hits: Hit[] = [];
      for (const other of blocks?.tasks.filter((each) => each !== task) ?? []) {
        if (blocks && dependsOn?.tasks.includes(other))
          hits.push(
            hit(task, other, blocks, `${label} both depends on ${other.label} and blocks it.`),
          );
        else if (other.dependsOn && other.kind === task.kind && !mayWaitFor(other, task)) {
          hits.push(
            hit(
              task,
              other,
              other.dependsOn,
              `${label} says that it blocks ${other.label}, but this does not lead back to it.`,
              "MEDIUM",
            ),
          );
        }
      }
      for (const other of dependsOn?.tasks ?? []) {
        if (other.blocks?.isNone)
          hits.push(
            hit(
              task,
              other,
              other.blocks,
              `${other.label} says that it blocks nothing, but ${label} depends on it.`,
              "MEDIUM",
            ),
          );
      }
      return hits;
    }),
  valid: [
    taskSection("Task 1: Schema", "**Depends On:** None", "**Blocks:** Tasks 2-3") +
      taskSection("Task 2: Backfill", "**Depends On:** Task 1") +
      taskSection("Task 3: Reads", "**Depends On:** Task 2", "**Blocks:** None"),
  ],
  invalid: [
    {
      markdown:
        taskSection("Task 1: Schema", "**Blocks:** Task 2") +
        taskSection("Task 2: Backfill", "**Depends On:** None"),
      says: "Task 1 says that it blocks Task 2",
    },
    {
      markdown:
        taskSection("Task 1: Schema", "Text.") +
        taskSection("Task 2: Backfill", "**Depends On:** Task 1", "**Blocks:** Task 1"),
      says: "both depends on Task 1 and blocks it",
    },
    {
      markdown:
        taskSection("Task 1: Schema", "**Blocks:** None") +
        taskSection("Task 2: Backfill", "**Depends On:** Task 1"),
      says: "blocks nothing",
    },
  ],
};
