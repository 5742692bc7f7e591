// Tells a second definition of an id from a second mention of it.
import { isInLayout } from "../../layouts/index.js";
import { statesRequirements } from "../../layouts/layout.js";
import type { Feature } from "../../layouts/place.js";
import type { Task } from "../../layouts/plan/task.js";
import type { Body } from "../../markdown/body.js";
import { type IdUse, isUsualFamily } from "../../markdown/ids.js";
import type { Span } from "../../support/splice.js";
import { likeness } from "../../threads/similarity.js";
import type { Exception } from "../rule.js";
import { inFeature } from "./exception.js";

// A remark on a requirement, or a column of priorities, has these words in other cases.
const OBLIGES = /\b(?:MUST|SHALL|SHOULD)\b|^\W*(?:[Tt]he )?\w+ (?:must|shall|should) \w/;

export function isInChecklist(body: Body, { start }: Span): boolean {
  return /^\s*(?:[-+*]|\d+[.)]) +\[.\]/.test(
    body.text.slice(body.lines.start(body.lines.numberAt(start)), start + 3),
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

const areTasks = (body: Body, a: IdUse, b: IdUse): boolean =>
  isInChecklist(body, a.at) && isInChecklist(body, b.at);

/** They stand in one list, or are headings of one depth. */
function arePeers(body: Body, a: IdUse, b: IdUse): boolean {
  const [blockA, blockB] = [body.blockAt(a.at.start), body.blockAt(b.at.start)];
  return (
    (blockA?.within?.list ?? blockA) === (blockB?.within?.list ?? blockB) ||
    (a.passage.node.type === "heading" &&
      body.sectionAt(a.at.start).depth === body.sectionAt(b.at.start).depth)
  );
}

export const DEFINITION: Exception<{ body: Body; use: IdUse; feature?: Feature }>[] = [
  {
    name: "An id that opens a wrapped line",
    example:
      "- [ ] **T007** Add the import\n- [ ] **T008** Log after the block from\n  T007: one line at the start",
    applies: ({ body, use: { passage, at } }) =>
      /\n\s*$/.test(body.text.slice(passage.start, at.start).slice(-40)),
  },
  {
    name: "An id with no words after it",
    example: "- FR-1: Export\n- FR-1: 80%",
    applies: ({ use }) => !/\p{L}{3}/u.test(use.rest),
  },
  {
    name: "A suffix that tells the two apart",
    example: "- FR-1: Chat message\n- FR-1 (original): Book notes",
    applies: ({ use }) => /^[*_]* [*_]*\(\p{Ll}|^\((?:\d+|[a-z]+)\)|^\.[a-z]\b/u.test(use.rest),
  },
  {
    name: "An id that runs into a sentence, unless it is a task's",
    example: "- M1 (Reader): upload a file\n- M1 NOT required: settings",
    applies: ({ body, use: { id, at, rest } }) =>
      /^ +\p{L}/u.test(rest) &&
      !(
        /^T/.test(id) &&
        (isInChecklist(body, at) || (/\d{3}/.test(id) && !isAmongRemarks(body, at)))
      ),
  },
  {
    name: "In a layout, a requirement's id outside the requirements",
    example: inFeature("plan.md", "- FR-1: Add a queue\n- FR-1: Write the file"),
    applies: ({ use, feature }) => !mayDefine(use, feature),
  },
];

export const PAIR: Exception<{ body: Body; first: IdUse; second: IdUse }>[] = [
  {
    name: "Two kinds of block, such as a heading and a paragraph",
    example: "### FR-1: It MUST export\n\nFR-1: Totals MUST be in each file.",
    applies: ({ first, second }) => first.passage.node.type !== second.passage.node.type,
  },
  {
    name: "Tasks that open with the requirement that they serve",
    example: "- [ ] AC1: Fetch the reviews\n- [ ] AC1: Draw each avatar",
    applies: ({ body, first, second }) => areTasks(body, first, second) && !/^T/.test(first.family),
  },
  {
    name: "Under coverage, notes, status or the like",
    example: "## Notes\n\n- AC4: the row keeps its class.\n- AC4: a button shows.",
    applies: ({ body, second }) =>
      /trac|cover|mapping|test|\b(?:notes|(?:change)?logs?|reviews?|status|results?|remain\w*|summary)\b/i.test(
        body.sectionAt(second.at.start).title,
      ),
  },
  {
    name: "Separate lists, unless both state an obligation",
    example: "- FR-1: Export invoices\n\n## Sync\n\n- FR-1: Scope the token",
    applies: ({ body, first, second }) =>
      !arePeers(body, first, second) &&
      !areTasks(body, first, second) &&
      !(OBLIGES.test(first.rest) && OBLIGES.test(second.rest)),
  },
  {
    name: "One requirement, said twice",
    example: "- FR-1: Export invoices\n- FR-1: Export invoices",
    applies: ({ first, second }) => likeness(first.rest, second.rest).share >= 0.7,
  },
];

/** The definitions of one family, grouped by id, and how many ids have two meanings. */
interface Family {
  name: string;
  groups: IdUse[][];
  clashes: number;
}

export const FAMILY: Exception<Family>[] = [
  {
    name: "A number that someone else gave",
    example: "- ECMA-376: the run properties\n- ECMA-376: how paragraphs change",
    applies: ({ name, groups }) => !isCounted(name, groups.flat()),
  },
  {
    name: "Ids that label groups: over a third repeat, or one stands four times",
    example: "- R1: Export\n- R1: Import\n- R2: Mail\n- R2: Print",
    applies: ({ groups, clashes }) =>
      clashes > Math.max(groups.length / 3, 1) || groups.some((group) => group.length > 3),
  },
];

export const TASK: Exception<{ body: Body; task: Task }>[] = [
  {
    name: "A phase or milestone that is told twice",
    example: "## Phase 1: Schema\n\nText.\n\n## Phase 1: Run these at once\n\nText.",
    applies: ({ task: { kind } }) => kind !== "task" && kind !== "item",
  },
  {
    name: "A heading that only speaks of a task, or adds letters to its number",
    example: "### Task 2: Payouts\n\nText.\n\n### Task 2 results\n\nText.",
    applies: ({ body, task: { kind, label, at } }) =>
      kind === "task" &&
      !/^(?!-[A-Z]+\**:)\** ?[:.)—–-]/.test(
        body.text.slice(at.start, at.end).split(label)[1] ?? "",
      ),
  },
];

export const TASK_PAIR: Exception<{ first: Task; second: Task }>[] = [
  {
    name: "Task headings of different depths",
    example: "### Task 1: Schema\n\nText.\n\n## Task 1: Backfill\n\nText.",
    applies: ({ first, second }) => first.depth !== second.depth,
  },
  {
    name: "One task, said twice",
    example: "### Task 1: Schema\n\nText.\n\n### Task 1: Schema\n\nText.",
    applies: ({ first, second }) => likeness(first.title, second.title).share >= 0.7,
  },
  {
    name: "A task that is continued or revised",
    example: "### Task 1: Schema\n\nText.\n\n### Task 1: Checks — revised\n\nText.",
    applies: ({ second }) =>
      /cont(?:inued|\.)|(?:\(|[—–-] )(?:revised|amended)(?: in place)?\W*$/i.test(second.title),
  },
];

export const EXCEPTIONS: readonly Exception[] = [
  ...DEFINITION,
  ...PAIR,
  ...FAMILY,
  ...TASK,
  ...TASK_PAIR,
];
