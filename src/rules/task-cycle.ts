import { isInLayout } from "../layouts/index.js";
import { planOf, taskSection } from "../layouts/plan/plan.js";
import type { Field, Task } from "../layouts/plan/task.js";
import type { Hit, Rule, RuleInput } from "./rule.js";
import { cycleOfPlanFiles } from "./support/plan-files.js";

interface Wait {
  task: Task;
  on: Task;
  field: Field;
}

function waitsOf(tasks: readonly Task[]): Map<Task, Wait[]> {
  const waits = new Map(tasks.map((task): [Task, Wait[]] => [task, []]));
  for (const task of tasks) {
    const { dependsOn, blocks } = task;
    if (dependsOn)
      for (const on of dependsOn.tasks) waits.get(task)?.push({ task, on, field: dependsOn });
    // A `Blocks` that flatly contradicts a `Depends On` is the other rule's to report.
    const agreed = blocks?.tasks.filter((other) => !dependsOn?.tasks.includes(other)) ?? [];
    if (blocks)
      for (const other of agreed) waits.get(other)?.push({ task: other, on: task, field: blocks });
  }
  return waits;
}

/** Depth first, with a stack of its own, since a plan can be one long chain. Cycles share no task. */
function findCycles(waits: Map<Task, Wait[]>): Wait[][] {
  const cycles: Wait[][] = [];
  const seen = new Set<Task>();
  for (const root of waits.keys()) {
    if (seen.has(root)) continue;
    seen.add(root);
    const path: Wait[] = [];
    const depths = new Map([[root, 0]]);
    for (let task: Task | undefined = root; task; ) {
      const wait: Wait | undefined = waits.get(task)?.shift();
      const depth = wait && depths.get(wait.on);
      if (!wait) {
        depths.delete(task);
        task = path.pop()?.task;
      } else if (depth !== undefined) {
        cycles.push([...path.slice(depth), wait]);
        depths.clear();
      } else if (!seen.has(wait.on)) {
        seen.add(wait.on);
        depths.set(wait.on, path.push(wait));
        task = wait.on;
      }
    }
  }
  return cycles;
}

/** Outside a plan, a name with dependencies is a part of the system, and two parts may use each other. */
function isComponent({ body, feature, mode }: RuleInput, { task, field }: Wait): boolean {
  if (task.kind !== "" || mode === "impl" || feature?.role === "tasks") return false;
  return (
    isInLayout(feature) || /^\*\*dependencies/i.test(body.text.slice(field.at.start, field.at.end))
  );
}

function describe(labels: readonly string[]): Pick<Hit, "key" | "message"> {
  const chain = [...labels.slice(0, 12), ...(labels.length > 12 ? ["…"] : []), labels[0]];
  return {
    key: labels.toSorted().join(),
    message: `These wait for each other, so none can start: ${chain.join(" → ")}. Remove one of the dependencies, or split a task.`,
  };
}

function cyclesWithin(input: RuleInput): Hit[] {
  return findCycles(waitsOf(planOf(input.body, input.feature)))
    .filter((cycle) => !cycle.every((wait) => isComponent(input, wait)))
    .map((cycle): Hit => {
      // The wait that points forward in the plan is the likely slip.
      const slip = cycle.find(({ task, on }) => on.at.start >= task.at.start) ?? (cycle[0] as Wait);
      return {
        ...describe(cycle.map(({ task }) => task.label)),
        at: slip.field.at,
        // A task that names itself is often a range drawn too wide, or another plan's number.
        // A layout's phases overlap, so each may need a part of the other.
        severity:
          cycle.length === 1 || (isInLayout(input.feature) && slip.task.kind === "phase")
            ? "MEDIUM"
            : undefined,
      };
    });
}

function cycleAcrossFiles(input: RuleInput): Hit[] {
  const cycle = cycleOfPlanFiles(input);
  return cycle ? [{ ...describe(cycle.labels), at: cycle.at }] : [];
}

export const taskCycle: Rule = {
  id: "task-cycle",
  reviewer: "MaintainabilityReviewer",
  severity: "HIGH",
  summary: "Tasks that wait for each other in a circle.",
  notes:
    "Outside a plan, unnumbered headings with dependencies are read as components, which may use each other. In a layout, a cycle of phases is MEDIUM.",
  check: (input) => [...cyclesWithin(input), ...cycleAcrossFiles(input)],
  valid: [
    taskSection("Storage", "**Dependencies:** Manifest") +
      taskSection("Manifest", "**Dependencies:** Storage"),
    taskSection("Task 1: Schema", "**Depends On:** the database; parallel with Tasks 2 and 3") +
      taskSection("Task 2: Reads", "**Depends On:** the cache, Task 3 can run in parallel") +
      taskSection("Task 3: Writes", "**Depends On:** Tasks 1 and 2"),
    taskSection("Task 1-1: Schema", "Text.") +
      taskSection("Task 1-2: Reads", "**Depends On:** Task 2-1") +
      taskSection("Task 2-1: Index", "**Depends On:** Task 1-1"),
    taskSection("Task 1: Schema", "**Depends On:** the database; feeds Task 2") +
      taskSection("Task 2: Backfill", "**Depends On:** Task 1, T2-style helpers"),
    taskSection("Task 1: Schema", "**Blocks:** Task 2") +
      taskSection("Task 2: Backfill", "**Depends On:** Task 1"),
  ],
  invalid: [
    {
      markdown:
        "- [ ] T001 Add the table (depends on T002)\n- [ ] T002 Add the view (depends on T001)",
      says: "T001 → T002 → T001",
    },
    {
      markdown:
        taskSection("Task 1: Schema", "**Depends On:** Task 3") +
        taskSection("Task 2: Backfill", "**Depends On:** Task 1") +
        taskSection("Task 3: Reads", "**Depends On:** Task 2"),
      says: "Task 1 → Task 3 → Task 2 → Task 1",
    },
  ],
};
