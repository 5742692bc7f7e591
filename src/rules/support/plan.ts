import type { Feature } from "../../layouts/place.js";
import { type Body, perBody } from "../../markdown/body.js";
import { spanOf } from "../../markdown/nodes.js";
import { countWhile, groupBy } from "../../support/collections.js";
import type { Span } from "../../support/splice.js";
import { wordsKey } from "../../threads/similarity.js";
import { keyOf } from "./ids.js";
import { passagesOf } from "./prose.js";

const KINDS = "task|milestone|phase|step";
const NUMBER = /\d{1,5}(?:\.\d{1,3}){0,3}[a-z]?(?![\w])/.source;
// In "Task P0-1" and "Task 3.a", all of it is the number.
const PART = /(?:[-–.](?:\d{1,3}[a-z]?|[a-z])(?=[\s:.)*-]|$))/.source;
const PARTS = `${PART}{0,3}`;
const PART_NUMBER = new RegExp(
  `(?<=^(?:(?:${KINDS})s?\\s+#?)?)[A-Z]{0,4}-?${NUMBER}(?!\\.\\d)${PART}{1,3}`,
  "i",
);
const HEAD = new RegExp(
  `^(?:(${KINDS})\\s+#?([A-Z]{0,4}-?${NUMBER}${PARTS})|((?:T|M|TASK)-?${NUMBER}${PARTS}))[\\s:.)—–*-]*(.*)`,
  "i",
);
const FIELD =
  /\*\*(depends on|dependencies|blocked by|blocks|verification|verify|related files|files)(?::\*\*|\*\*:)/gi;
const REFERENCE = new RegExp(
  `(?<![\\w./#-])(?:(${KINDS})s?\\s+#?)?([A-Z]{0,4}-?${NUMBER})(?:\\s*(?:[–-]|to|through)\\s*(?:(?:${KINDS})\\s+)?T?(\\d{1,5})\\b(?!\\.\\d))?`,
  "gi",
);
const INLINE_DEPENDENCY =
  /(?:[([_,;—–-] ?|\. |^[ \t]*)((?:depends(?: on)?|blocked by|dependenc(?:y|ies)):? +((?:tasks? )?T?\d[^()\]_;\n]{0,200}))/dim;
const IS_NO_WAIT =
  /\b(?:feeds?|enables?|unblocks?|unlocks?|precedes?|before|parallel|alongside|independent|not|(?:used|needed|required) by)\b/i;
const IS_NO_WAIT_AFTER =
  /\b(?:(?:can|may) \w+ in parallel|(?:is|are) independent|(?:depends?|builds?) on this)\b/i;
const NONE = /^\W*$|^\W*(?:none|nothing|n\/a|no dependencies)(?:\W*$|\s*[(;,.—–-])/i;

export interface Field {
  at: Span;
  text: string;
  /** It says in so many words that there are none. */
  isNone: boolean;
  tasks: Task[];
  unknown: string[];
}

export interface Task {
  /** "task", "milestone", "phase" or "step"; "id" for T3; "item" for a checklist's 1.2; "" for a heading with only a name. */
  kind: string;
  id: string;
  label: string;
  title: string;
  depth: number;
  /** Tells apart runs of numbers that start again under each parent. */
  scope: number;
  /** The heading or item that it stands under. */
  parent?: Task;
  at: Span;
  /** Where its text ends, sub-headings included. */
  end: number;
  /** For a checklist item, its own text without the items under it. */
  item?: { text: string; isTicked: boolean };
  dependsOn?: Field;
  blocks?: Field;
  verification?: Field;
  files?: Field;
}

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

/** "Task 3-5" may be three tasks, or a part of Task 3. */
function spannedBy({ kind, label }: Task): string[] {
  const [, word, first, last] = (kind && /^(\D+)(\d+)(?:[-–](\d{1,3})$|[-–.])/.exec(label)) || [];
  const length = first ? Math.max(Number(last ?? first) - Number(first), 0) + 1 : 0;
  return Array.from({ length }, (_, step) => keyOf(`${word}${Number(first) + step}`));
}

const partNumberIn = (text: string): string | undefined =>
  PART_NUMBER.exec(text)?.[0].toUpperCase();

function resolveFields(tasks: Task[]): void {
  const byId = groupBy(tasks, ({ id }) => id);
  const byPartNumber = groupBy(
    tasks.filter(({ kind }) => kind !== ""),
    ({ label }) => partNumberIn(label),
  );
  const bySpan = groupBy(
    tasks.flatMap((task) => spannedBy(task).map((name) => ({ name, task }))),
    ({ name }) => name,
  );
  const byTitle = groupBy(tasks, ({ title }) => wordsKey(title));
  const families = new Set(
    tasks.flatMap(({ kind, id }) => [kind, /^[A-Z]+/.exec(id)?.[0] ?? kind]),
  );
  const resolve = (
    from: Task,
    field: Field,
    word: string,
    written: string,
    mayBeGap: boolean,
  ): void => {
    const [, letters = "", digits = ""] = /^([A-Z]*)(.*)/.exec(keyOf(written)) ?? [];
    // T3 and M2 are short for Task 3 and Milestone 2.
    const spelled = { T: "task", M: "milestone" }[letters];
    const kind = word || spelled || from.kind;
    // A plan may have some tasks as headings, and others in a checklist.
    const kinds = kind === "task" ? [kind, "item"] : [kind];
    const exact = letters ? (byId.get(letters + digits) ?? []) : [];
    const found =
      exact.length > 0 || (letters && !spelled)
        ? exact
        : (byId.get(digits) ?? []).filter((task) => kinds.includes(task.kind));
    const task = found.length > 1 ? found.find(({ scope }) => scope === from.scope) : found[0];
    const name = word ? `${word} ${written}` : written;
    const [span, another] = (found.length === 0 && bySpan.get(keyOf(name))) || [];
    if (task) field.tasks.push(task);
    else if (span) {
      if (!another && span.task !== from) field.tasks.push(span.task);
    } else if (
      !mayBeGap &&
      found.length === 0 &&
      (letters ? [letters, spelled ?? "?"] : kinds).some((family) => families.has(family))
    )
      field.unknown.push(name);
  };
  for (const task of tasks) {
    for (const field of [task.dependsOn, task.blocks]) {
      if (!field || field.isNone) continue;
      let word = "";
      // What follows the first sentence, or a dash, explains the list and is not part of it.
      const [listed = ""] = field.text.split(/(?<!\b\d)\.\s+(?=\p{Lu})| [—–] (?=\p{L}.{20})/u);
      let isAside = false;
      for (const piece of listed.replace(/\]?\([^()]*\)/g, "").split(/(?=[;\n])|,|\band\b/)) {
        const part = piece.replace(/[`*[\];]/g, "").trim();
        const named = byTitle.get(wordsKey(part.replace(/\.$/, "")));
        if (part && named?.length === 1) field.tasks.push(...named);
        if (named || /\b(?:of|in|from) (?:the |another )?\S+ ?(?:plan|spec|\.md)/i.test(part))
          continue;
        const matches = [...part.matchAll(REFERENCE)].filter(
          ({ index, 0: all }) => !/^-\p{Ll}{2}/u.test(part.slice(index + all.length)),
        );
        // As in "feeds Phases 5 and 6", which holds to the end of its list.
        const lead = part.slice(0, matches[0]?.index);
        const carriesOn: boolean =
          isAside && matches[0]?.[0] === part.replace(/\.$/, "") && !/^[;\n]/.test(piece);
        const isNoWait: boolean = carriesOn || IS_NO_WAIT.test(lead);
        isAside = isNoWait && matches.length > 0 && !/^not\s*$/i.test(lead);
        if (isNoWait || IS_NO_WAIT_AFTER.test(part.slice(lead.length))) continue;
        // "Milestone 2 Task 1" names one thing in another's numbering.
        if (new Set(matches.map((match) => match[1]?.toLowerCase()).filter(Boolean)).size > 1)
          continue;
        for (const { 0: all, 1: kind, 2: first = "", 3: last, index } of matches) {
          word = kind?.toLowerCase() ?? word;
          if (!kind && /^\d/.test(first) && all !== part.replace(/\.$/, "")) continue;
          // Where there is a Task 1-2, that is no range.
          const number = partNumberIn(part.slice(index));
          const [whole] = (number && byPartNumber.get(number)) || [];
          if (whole) {
            field.tasks.push(whole);
            continue;
          }
          const [, prefix, from] = /^(T?)(\d+)$/.exec(first) ?? [];
          const count = last && from ? Math.min(Number(last) - Number(from), 100) : 0;
          for (let step = 0; step <= count; step++)
            resolve(
              task,
              field,
              word,
              step === 0 ? first : `${prefix}${Number(from) + step}`,
              step > 0 && step < count,
            );
        }
      }
    }
  }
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
