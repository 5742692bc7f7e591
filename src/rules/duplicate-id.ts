import { isInLayout } from "../layouts/index.js";
import { statesRequirements } from "../layouts/layout.js";
import type { Feature } from "../layouts/place.js";
import { planOf } from "../layouts/plan/plan.js";
import type { Task } from "../layouts/plan/task.js";
import type { Body } from "../markdown/body.js";
import { type IdUse, idsOf, isUsualFamily } from "../markdown/ids.js";
import { code, sectionName, withContext } from "../markdown/prose.js";
import { groupBy } from "../support/collections.js";
import type { Span } from "../support/splice.js";
import { truncate } from "../support/text.js";
import { likeness } from "../threads/similarity.js";
import type { Hit, Rule } from "./rule.js";

// A remark on a requirement, or a column of priorities, has these words in other cases.
const OBLIGES = /\b(?:MUST|SHALL|SHOULD)\b|^\W*(?:[Tt]he )?\w+ (?:must|shall|should) \w/;

function isInChecklist(body: Body, { start }: Span): boolean {
  return /^\s*(?:[-+*]|\d+[.)]) +\[.\]/.test(
    body.text.slice(body.lines.start(body.lines.numberAt(start)), start + 3),
  );
}

function hit(body: Body, id: string, at: Span, first: Span, meaning: string, isProven = true): Hit {
  const words = truncate(meaning.replace(/^(?:\[\w+\]|[^\p{L}\d])+|[\s|*]+$/gu, ""), 60);
  return {
    key: id,
    at,
    // A checklist is worked from the top, whatever its numbers.
    severity: isProven && !isInChecklist(body, at) ? undefined : "MEDIUM",
    message: `${code(id)} already stands for "${words}" in ${sectionName(body, first.start)}, so a reference to it could mean either. Give this one a new id.`,
  };
}

/** A table that traces requirements to tests repeats their ids, and defines nothing. */
function defineAlike(body: Body, a: IdUse, b: IdUse): boolean {
  if (a.passage.node.type !== b.passage.node.type) return false;
  const [blockA, blockB] = [body.blockAt(a.at.start), body.blockAt(b.at.start)];
  const isSameList = (blockA?.within?.list ?? blockA) === (blockB?.within?.list ?? blockB);
  const isPeer =
    a.passage.node.type === "heading" &&
    body.sectionAt(a.at.start).depth === body.sectionAt(b.at.start).depth;
  const areTasks = isInChecklist(body, a.at) && isInChecklist(body, b.at);
  // Several tasks may open with the id of the requirement that they serve.
  if (areTasks && !/^T/.test(a.family)) return false;
  const isTrace =
    /trac|cover|mapping|test|\b(?:notes|(?:change)?logs?|reviews?|status|results?|remain\w*|summary)\b/i.test(
      body.sectionAt(b.at.start).title,
    );
  return (
    !isTrace && (isSameList || isPeer || areTasks || (OBLIGES.test(a.rest) && OBLIGES.test(b.rest)))
  );
}

/** A list of tasks holds nothing else, while a list of remarks may open some with a task's id. */
function isAmongRemarks(body: Body, { start }: Span): boolean {
  const list = body.blockAt(start)?.within?.list.node;
  return (
    list?.type === "list" &&
    list.children
      .slice(0, 50)
      .some(
        (item) => !/^[^\p{L}]*(?:[xX]\]\W*)?T[A-Z]*-?\d/u.test(body.sourceOf(item).slice(0, 20)),
      )
  );
}

/** The id opens an entry, as it does not on a wrapped line or in "M1 NOT required: …". */
function introduces(body: Body, { isDefinition, id, at, passage, rest }: IdUse): boolean {
  const margin = body.text.slice(passage.start, at.start).slice(-40);
  // Only a task's id runs straight into its text. Elsewhere, T1 may as well be a tier.
  const isTask =
    /^T/.test(id) && (isInChecklist(body, at) || (/\d{3}/.test(id) && !isAmongRemarks(body, at)));
  return (
    isDefinition &&
    !/\n\s*$/.test(margin) &&
    /\p{L}{3}/u.test(rest) &&
    // "FR-3 (original)", "FR-3(2)" and "FR-3.a" say which of the two it is.
    !/^[*_]* [*_]*\(\p{Ll}|^\((?:\d+|[a-z]+)\)|^\.[a-z]\b/u.test(rest) &&
    (isTask || !/^ +\p{L}/u.test(rest))
  );
}

/** A document counts its own ids up, while ECMA-376 or BILL-204 is a number that someone else gave. */
function isCounted(name: string, uses: readonly IdUse[]): boolean {
  const numbers = [...new Set(uses.map(({ id }) => Number(id.slice(name.length))))];
  return (
    isUsualFamily(name) ||
    uses.some(({ rest }) => OBLIGES.test(rest)) ||
    numbers
      .sort((a, b) => a - b)
      .some((number, index) => number < 2 || number - (numbers[index - 1] ?? -Infinity) <= 10)
  );
}

/** A layout says where ids are defined. Its other documents list them as often as they like. */
function mayDefine({ id, family, rest }: IdUse, feature?: Feature): boolean {
  if (!isInLayout(feature) || /^T(?:ASK)?-?\d{3}/.test(id)) return true;
  if (feature.role === "tasks") return /^T-?$|^TASK/.test(family);
  // F1 or G2 is as likely the name of another feature or a goal.
  const isRequirement = family.endsWith("-") || isUsualFamily(family) || OBLIGES.test(rest);
  return isRequirement && statesRequirements(feature.role);
}

const hasRemarkInBrackets = ({ rest }: IdUse): boolean => /^[*_ ]*\([^)]*\p{Ll}{3}/u.test(rest);

function requirements(body: Body, feature?: Feature): Hit[] {
  const definitions = idsOf(body)
    .filter((use) => introduces(body, use) && mayDefine(use, feature))
    .map((use) => ({ ...use, rest: use.rest.replace(/<!--.*/, "") }));
  return [...groupBy(definitions, ({ family }) => family)].flatMap(([name, family]) => {
    if (!isCounted(name, family)) return [];
    const groups = [...groupBy(family, ({ key }) => key).values()];
    const clashes = groups.flatMap(([first, ...later]) => {
      const second =
        first &&
        later
          .slice(0, 5)
          .find(
            (use) => defineAlike(body, first, use) && likeness(first.rest, use.rest).share < 0.7,
          );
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
    // When most ids repeat, they label groups or restart in each section.
    return clashes.length <= Math.max(groups.length / 3, 1) &&
      !groups.some((group) => group.length > 3)
      ? clashes
      : [];
  });
}

/** "Task 2: Pilot" gives a number its meaning, while "Task 2 results" only speaks of it. */
function declares(body: Body, { kind, id, label, at }: Task): boolean {
  // One phase or milestone is often told twice, as in a summary or a schedule.
  if ((kind !== "task" && kind !== "item") || id === "") return false;
  const after = body.text.slice(at.start, at.end).split(label)[1] ?? "";
  // In "Task 2-FE:", the letters are part of the number.
  return kind === "item" || /^(?!-[A-Z]+\**:)\** ?[:.)—–-]/.test(after);
}

function tasks(body: Body, feature?: Feature): Hit[] {
  const named = planOf(body, feature).filter((task) => declares(body, task));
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
    const isRepeat =
      !first ||
      !second ||
      first.depth !== second.depth ||
      likeness(first.title, second.title).share >= 0.7 ||
      /cont(?:inued|\.)|(?:\(|[—–-] )(?:revised|amended)(?: in place)?\W*$/i.test(second.title);
    if (isRepeat) return [];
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
  check: ({ body, feature }) => [...requirements(body, feature), ...tasks(body, feature)],
  valid: [
    "### Task P0-1: Skeleton\n\nText.\n\n### Task P0-2: Migrations\n\nText.",
    "- T071 (Green) adds the types\n- No copy may remain\n- T071 Green must come from them",
    "### T060 — Regression\n\nText.\n\n### T060.a — Evidence of the screens\n\nText.",
    "- **FR-3**: It MUST export.\n- **FR-3** *(extended)*: Totals MUST be in each file.",
    "### Task 2: Payout tracking\n\nText.\n\n### Task 2-FE: The schedule's screen\n\nText.",
    "- ECMA-376: the run properties\n- ECMA-376: how paragraphs change",
    "- **S1(1)**: The duty to pay\n- **S1(4)**: An election to reduce it\n- **S2**: Appeals",
    "## Tasks\n\n- [ ] Task 5: Stop leaks\n\n## Left to do\n\n- [ ] Task 5: A filter for each role",
    "### DM-1: Chat message\n\nText.\n\n### DM-1 (original): Book notes\n\nText.",
    "## Summary of work\n\n- [x] T007 Saga tests <!-- row id: 39 -->\n\n## Detail\n\n- [x] T007 Update the saga tests for the audit",
    "### Task 1: The guard of the token layer\n\nText.\n\n### Task 1: Checks — revised\n\nText.",
    "- T1 Commands: launch only\n- T1 Personality: calm\n- T2 Voice: later",
    "- [ ] **T007** Add the import\n- [ ] **T008** Log after the block from\n  T007: one line at the start",
    "- [ ] **AC1:** Fetch the reviews\n- [ ] **AC1:** Draw each avatar\n- [ ] **AC2:** Page them",
    "- **FR-1**: It MUST push.\n- **FR-2**: It MUST tag.\n\n## Sync\n\n- **FR-1**: Made clear: the token must be scoped.",
    "## Completion Notes\n\n- AC4: the row keeps its class.\n- AC4 (hover): the button shows.\n- AC5: done.",
    "- M1 (Reader): upload a file\n- M1 NOT required: settings\n- M2 (Library): browse",
    "## Phase 1: Schema\n\nText.\n\n## Phase 1: Run these at once\n\nText.",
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
