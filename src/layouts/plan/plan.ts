import { type Body, perBody } from "../../markdown/body.js";
import { keyOf } from "../../markdown/ids.js";
import { spanOf } from "../../markdown/nodes.js";
import { passagesOf } from "../../markdown/prose.js";
import { countWhile } from "../../support/collections.js";
import type { Feature } from "../place.js";
import { KINDS, NUMBER, PART, type Task } from "./task.js";
import { resolveFields } from "./task-references.js";

const PARTS = `${PART}{0,3}`;
const HEAD = new RegExp(
  `^(?:(${KINDS})\\s+#?([A-Z]{0,4}-?${NUMBER}${PARTS})|((?:T|M|TASK)-?${NUMBER}${PARTS}))[\\s:.)—–*-]*(.*)`,
  "i",
);
const FIELD =
  /\*\*(depends on|dependencies|blocked by|blocks|verification|verify|related files|files)(?::\*\*|\*\*:)/gi;
const INLINE_DEPENDENCY =
  /(?:[([_,;—–-] ?|\. |^[ \t]*)((?:depends(?: on)?|blocked by|dependenc(?:y|ies)):? +((?:tasks? )?T?\d[^()\]_;\n]{0,200}))/dim;
const NONE = /^\W*$|^\W*(?:none|nothing|n\/a|no dependencies)(?:\W*$|\s*[(;,.—–-])/i;

const FIELD_NAMES: [RegExp, "dependsOn" | "blocks" | "verification" | "files"][] = [
  [/^dep|by$/i, "dependsOn"],
  [/^blocks/i, "blocks"],
  [/^verif/i, "verification"],
  [/files$/i, "files"],
];

interface Head extends Pick<Task, "depth" | "at" | "item"> {
  text: string;
  number?: string;
}

function checklistHeads(body: Body, taskNumber?: RegExp): Head[] {
  return body.nodes("listItem").flatMap(({ children: [first], checked, position }): Head[] => {
    if (first?.type !== "paragraph") return [];
    const source = body.sourceOf(first).slice(0, 2000).replaceAll("\u00a0", " ");
    // Kiro marks an optional task as `[ ]*`, and one under way as `[-]`.
    const [line = "", box, text = ""] = /^(\[[ xX~-]\]\\?\*? )?\**(.{0,200})/.exec(source) ?? [];
    const number = taskNumber?.exec(text)?.[1];
    if (typeof checked !== "boolean" && !box) return [];
    if (!number && !/^(?:task |T-?\d)/i.test(text)) return [];
    const { start } = spanOf(first);
    const indent = (position?.start.column ?? 1) - 1;
    const item = { text: source, isTicked: checked === true };
    return [{ text, number, item, depth: 7 + indent, at: { start, end: start + line.length } }];
  });
}

function candidates(body: Body, taskNumber?: RegExp): Task[] {
  const heads = body.sections
    .flatMap(({ heading, title, depth }): Head[] =>
      heading ? [{ text: title, depth, at: spanOf(heading) }] : [],
    )
    .concat(checklistHeads(body, taskNumber));
  const open: Task[] = [];
  const scopes = new Map<string, number>();
  const parents = new Map<string, Task | undefined>();
  return heads
    .sort((a, b) => a.at.start - b.at.start)
    .map(({ text, depth, at, item, number: outline }) => {
      while ((open.at(-1)?.depth ?? 0) >= depth) (open.pop() as Task).end = at.start;
      const [, word, number, bare, title = text] = HEAD.exec(outline ? `Task ${text}` : text) ?? [];
      const kind = outline ? "item" : (word?.toLowerCase() ?? (bare ? "id" : ""));
      const id = keyOf((number ?? bare ?? "").replace(/(?<=\d[a-z]?)[-–]/gi, "."));
      if (/^[01]$/.test(id) && parents.get(kind) !== open.at(-1))
        scopes.set(kind, (scopes.get(kind) ?? 0) + 1);
      parents.set(kind, open.at(-1));
      const task = {
        kind,
        id,
        label: word ? `${word} ${number}` : (bare ?? text),
        title,
        depth,
        scope: scopes.get(kind) ?? 0,
        parent: open.at(-1),
        at,
        item,
        end: body.text.length,
      };
      open.push(task);
      return task;
    });
}

function attachFields(body: Body, tasks: Task[]): void {
  for (const { source, start, end } of passagesOf(body).filter((passage) =>
    passage.source.includes("**"),
  )) {
    const matches = [...source.matchAll(FIELD)];
    const task = tasks[countWhile(tasks, ({ at }) => at.start <= start) - 1];
    matches.forEach((match, index) => {
      const value =
        source
          .slice(match.index + match[0].length, matches[index + 1]?.index)
          .slice(0, 1000)
          .split(/\n\s*\*\*/)[0] ?? "";
      const block = body.blockAt(start);
      const below = block?.siblings[block.index + 1];
      const isListed =
        value.trim() === "" && index === matches.length - 1 && below?.node.type === "list";
      const text = isListed
        ? body
            .sourceOf(below.node)
            .slice(0, 1000)
            .replace(/^\s*(?:[-*+]|\d+\.) /gm, ", ")
        : value;
      const name = FIELD_NAMES.find(([pattern]) => pattern.test(match[1] ?? ""))?.[1];
      const at = {
        start: start + match.index,
        end: Math.min(start + match.index + match[0].length + value.trimEnd().length, end),
      };
      if (task && name)
        task[name] ??= {
          at,
          text: text.trim(),
          isNone: text.trim() !== "" && NONE.test(text),
          tasks: [],
          unknown: [],
        };
    });
  }
}

/** As in `T003 Add the view (depends on T001, T002)`. */
function attachInlineDependency(task: Task): void {
  const match = task.item && INLINE_DEPENDENCY.exec(task.item.text);
  const [start, end] = match?.indices?.[1] ?? [];
  if (start === undefined || end === undefined) return;
  // What follows the list of ids is prose, and may name a task that waits for this one.
  const text = /^(?:tasks? |T?\d[\w.]*|and\b|[, –-])+/i.exec(match?.[2] ?? "")?.[0] ?? "";
  const at = { start: task.at.start + start, end: task.at.start + end };
  task.dependsOn ??= { at, text, isNone: false, tasks: [], unknown: [] };
}

function readPlan(body: Body, taskNumber?: RegExp): Task[] {
  const all = candidates(body, taskNumber);
  attachFields(body, all);
  for (const task of all) attachInlineDependency(task);
  const tasks = all.filter(
    ({ kind, dependsOn, blocks }) => (kind !== "" && kind !== "step") || dependsOn || blocks,
  );
  resolveFields(tasks);
  return tasks;
}

const plansOf = perBody(() => new Map<RegExp | undefined, Task[]>());

/** The milestones and tasks of a plan, with what their fields refer to. */
export function planOf(body: Body, feature?: Feature): Task[] {
  const taskNumber = feature?.role === "tasks" ? feature.layout.notation?.taskNumber : undefined;
  const plans = plansOf(body);
  const tasks = plans.get(taskNumber) ?? readPlan(body, taskNumber);
  plans.set(taskNumber, tasks);
  return tasks;
}

export function taskSection(heading: string, ...fields: string[]): string {
  return `### ${heading}\n\n${fields.join("\n")}\n\n`;
}
