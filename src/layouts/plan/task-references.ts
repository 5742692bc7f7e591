// Works out which tasks the text of a `Depends On` or `Blocks` field names.

import { keyOf } from "../../markdown/ids.js";
import { groupBy } from "../../support/collections.js";
import { wordsKey } from "../../threads/similarity.js";
import { type Field, KINDS, NUMBER, PART, type Task } from "./task.js";

const PART_NUMBER = new RegExp(
  `(?<=^(?:(?:${KINDS})s?\\s+#?)?)[A-Z]{0,4}-?${NUMBER}(?!\\.\\d)${PART}{1,3}`,
  "i",
);
const REFERENCE = new RegExp(
  `(?<![\\w./#-])(?:(${KINDS})s?\\s+#?)?([A-Z]{0,4}-?${NUMBER})(?:\\s*(?:[–-]|to|through)\\s*(?:(?:${KINDS})\\s+)?T?(\\d{1,5})\\b(?!\\.\\d))?`,
  "gi",
);
const IS_NO_WAIT =
  /\b(?:feeds?|enables?|unblocks?|unlocks?|precedes?|before|parallel|alongside|independent|not|(?:used|needed|required) by)\b/i;
const IS_NO_WAIT_AFTER =
  /\b(?:(?:can|may) \w+ in parallel|(?:is|are) independent|(?:depends?|builds?) on this)\b/i;

interface Reference {
  /** "task" in "Task 3" and in "Tasks 2, 3"; empty where no such word leads it. */
  word: string;
  written: string;
  /** It lies inside a range, which may skip numbers. */
  mayBeGap: boolean;
}

interface Index {
  byId: Map<string, Task[]>;
  byPartNumber: Map<string | undefined, Task[]>;
  bySpan: Map<string, { task: Task }[]>;
  byTitle: Map<string, Task[]>;
  families: Set<string>;
}

/** "Task 3-5" may be three tasks, or a part of Task 3. */
function spannedBy({ kind, label }: Task): string[] {
  const [, word, first, last] = (kind && /^(\D+)(\d+)(?:[-–](\d{1,3})$|[-–.])/.exec(label)) || [];
  const length = first ? Math.max(Number(last ?? first) - Number(first), 0) + 1 : 0;
  return Array.from({ length }, (_, step) => keyOf(`${word}${Number(first) + step}`));
}

const partNumberIn = (text: string): string | undefined =>
  PART_NUMBER.exec(text)?.[0].toUpperCase();

function indexOf(tasks: Task[]): Index {
  return {
    byId: groupBy(tasks, ({ id }) => id),
    byPartNumber: groupBy(
      tasks.filter(({ kind }) => kind !== ""),
      ({ label }) => partNumberIn(label),
    ),
    bySpan: groupBy(
      tasks.flatMap((task) => spannedBy(task).map((name) => ({ name, task }))),
      ({ name }) => name,
    ),
    byTitle: groupBy(tasks, ({ title }) => wordsKey(title)),
    families: new Set(tasks.flatMap(({ kind, id }) => [kind, /^[A-Z]+/.exec(id)?.[0] ?? kind])),
  };
}

function resolve(
  { byId, bySpan, families }: Index,
  from: Task,
  field: Field,
  { word, written, mayBeGap }: Reference,
): void {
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
}

function spread(word: string, first: string, last: string | undefined): Reference[] {
  const [, prefix, from] = /^(T?)(\d+)$/.exec(first) ?? [];
  const count = last && from ? Math.min(Number(last) - Number(from), 100) : 0;
  return Array.from({ length: count + 1 }, (_, step) => ({
    word,
    written: step === 0 ? first : `${prefix}${Number(from) + step}`,
    mayBeGap: step > 0 && step < count,
  }));
}

function resolveField(known: Index, task: Task, field: Field): void {
  let word = "";
  // What follows the first sentence, or a dash, explains the list and is not part of it.
  const [listed = ""] = field.text.split(/(?<!\b\d)\.\s+(?=\p{Lu})| [—–] (?=\p{L}.{20})/u);
  let isInNoWaitList = false;
  for (const piece of listed.replace(/\]?\([^()]*\)/g, "").split(/(?=[;\n])|,|\band\b/)) {
    const part = piece.replace(/[`*[\];]/g, "").trim();
    const named = known.byTitle.get(wordsKey(part.replace(/\.$/, "")));
    if (part && named?.length === 1) field.tasks.push(...named);
    if (named || /\b(?:of|in|from) (?:the |another )?\S+ ?(?:plan|spec|\.md)/i.test(part)) continue;
    const matches = [...part.matchAll(REFERENCE)].filter(
      ({ index, 0: all }) => !/^-\p{Ll}{2}/u.test(part.slice(index + all.length)),
    );
    // As in "feeds Phases 5 and 6", which holds to the end of its list.
    const lead = part.slice(0, matches[0]?.index);
    const carriesOn: boolean =
      isInNoWaitList && matches[0]?.[0] === part.replace(/\.$/, "") && !/^[;\n]/.test(piece);
    const isNoWait: boolean = carriesOn || IS_NO_WAIT.test(lead);
    isInNoWaitList = isNoWait && matches.length > 0 && !/^not\s*$/i.test(lead);
    if (isNoWait || IS_NO_WAIT_AFTER.test(part.slice(lead.length))) continue;
    // "Milestone 2 Task 1" names one thing in another's numbering.
    if (new Set(matches.map((match) => match[1]?.toLowerCase()).filter(Boolean)).size > 1) continue;
    for (const { 0: all, 1: kind, 2: first = "", 3: last, index } of matches) {
      word = kind?.toLowerCase() ?? word;
      if (!kind && /^\d/.test(first) && all !== part.replace(/\.$/, "")) continue;
      // Where there is a Task 1-2, that is no range.
      const number = partNumberIn(part.slice(index));
      const [whole] = (number && known.byPartNumber.get(number)) || [];
      if (whole) field.tasks.push(whole);
      else for (const each of spread(word, first, last)) resolve(known, task, field, each);
    }
  }
}

export function resolveFields(tasks: Task[]): void {
  const known = indexOf(tasks);
  for (const task of tasks)
    for (const field of [task.dependsOn, task.blocks])
      if (field && !field.isNone) resolveField(known, task, field);
}
