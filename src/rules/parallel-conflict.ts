import { planOf } from "../layouts/plan/plan.js";
import type { Task } from "../layouts/plan/task.js";
import { code } from "../markdown/prose.js";
import type { Hit, Rule } from "./rule.js";
import { targetOf } from "./support/task-files.js";

/** The author has seen that tasks share a file. The template's own notes on this name no task. */
const IS_KNOWN = /^(?=.*\b(?:T\d{3}|[Aa]ll)\b).{0,400}\bsame file\b/m;

export const parallelConflict: Rule = {
  id: "parallel-conflict",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  summary: "Open tasks that are marked `[P]` to run side by side, and write the same file.",
  keysAreKinds: true,
  check({ body, feature }) {
    const hits: Hit[] = [];
    const writers = new Map<string, Task>();
    let previous: Task | undefined;
    for (const task of planOf(body, feature)) {
      const text = task.item?.text ?? "";
      const isParallel = text.includes("[P]");
      // A heading, or a task that runs alone, ends the group that runs together.
      if (!isParallel || body.sectionAt(task.at.start) !== body.sectionAt(previous?.at.start ?? 0))
        writers.clear();
      previous = task;
      const isToRun = !task.item?.isTicked && !/\b(?:deferred|skipped|cancell?ed)\b|~~/i.test(text);
      const file = isParallel && isToRun && !task.dependsOn ? targetOf(text) : undefined;
      if (!file) continue;
      const other = writers.get(file);
      if (!other) writers.set(file, task);
      else
        hits.push({
          key: "parallel",
          at: task.at,
          message: `${other.label} and ${task.label} are both marked \`[P]\` and both write ${code(file)}, so one may overwrite the other. Drop the mark, or join the tasks.`,
        });
    }
    return hits.length > 0 && IS_KNOWN.test(body.text) ? [] : hits;
  },
  valid: [
    "- [ ] T001 [P] Add a guard in src/a.ts (deferred)\n- [ ] T002 [P] Add a pause in src/a.ts",
    "- [ ] T001 [P] Add a guard in src/a.ts\n- [ ] T002 [P] Add a pause in src/a.ts\n\nT001 and T002 touch other parts of the same file.",
    "- [x] T001 [P] Add a guard in src/a.ts\n- [ ] T002 [P] Add a pause in src/a.ts",
    "- [ ] T001 [P] Add a guard in src/a.ts\n- [ ] T002 Build it\n- [ ] T003 [P] Add a pause in src/a.ts",
    "- [ ] T001 [P] Verify the guard in src/a.ts\n- [ ] T002 [P] Verify the pause in src/a.ts",
  ],
  invalid: [
    {
      markdown: "- [ ] T001 [P] Add a guard in src/a.ts\n- [ ] T002 [P] Add a pause in src/a.ts",
      says: "both write `src/a.ts`",
    },
    {
      markdown:
        "- [ ] T001 [P] Add a in b/a.ts\n- [ ] T002 [P] Add c in b/a.ts\n\nAvoid: same file conflicts",
      says: "both write `b/a.ts`",
    },
  ],
};
