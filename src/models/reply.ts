import { getNodeValue, type Node, parseTree } from "jsonc-parser";
import { groupBy } from "../support/collections.js";
import { parseJson } from "../support/json.js";
import { unwrap } from "./envelope.js";

const MAX_DEPTH = 50;
export const ECHO = "the reply only repeats the prompt";
const STRING_OR_CLOSING_TAG = /[:[,]\s*"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|<\/think(?:ing)?>/gi;
const BULLET = /^[ \t]*[●•⏺✦◆▪*>-][ \t]+(?=\{|\[\s*[{\]]|```)/gmu;

/**
 * Drops `<think>…</think>`. Some servers send only the closing tag. With no closing tag, the reply
 * is all reasoning.
 */
function withoutReasoning(text: string): string {
  const close = [...text.matchAll(STRING_OR_CLOSING_TAG)].find(([found]) => found.startsWith("<"));
  if (close) return text.slice(close.index + close[0].length).trim();
  return /^<think(?:ing)?>/i.test(text) ? "" : text;
}

function endOfValue(text: string, start: number): number | undefined {
  let depth = 0;
  let inString = false;
  for (let index = start; index < text.length; index++) {
    const character = text[index];
    if (inString && character === "\\") index++;
    else if (character === '"') inString = !inString;
    else if (!inString && (character === "{" || character === "[") && ++depth > MAX_DEPTH) break;
    else if (!inString && (character === "}" || character === "]") && --depth === 0)
      return index + 1;
  }
  return undefined;
}

/** All that a model said in one reply. */
export interface ModelReply {
  /** The items of each list under the key that was asked for, and any other object with a "severity" or an "anchor". */
  entries: unknown[];
  /** The other keys of its objects. */
  fields: Record<string, unknown>;
  /** The text around the JSON, if it has any words. */
  prose: string[];
  /** Text and `false` values under those other keys, as in `"summary": "Unsafe"` or `"approved": false`. */
  remarks: string[];
}

/** Keys that a model may add, and that cannot hold a finding. */
const NEUTRAL = ["$schema", "reviewer", "id", "type", "model", "lookups"];

const propertiesOf = (node: Node): [string, Node][] =>
  node.type === "object"
    ? (node.children ?? []).map(({ children: [key, value] = [] }) => [key?.value, value as Node])
    : [];

/** In `{"anchor": "a", "anchor": "b"}` two findings share one object, and `JSON.parse` would keep only the second. */
function valuesOf(node: Node): unknown[] {
  if (node.type !== "object") return [getNodeValue(node)];
  const byKey = [...groupBy(propertiesOf(node), ([key]) => key)];
  const count = byKey.reduce((most, [, all]) => Math.max(most, all.length), 1);
  return Array.from({ length: count }, (_, index) =>
    Object.fromEntries(
      byKey.map(([key, all]) => [key, getNodeValue((all[index] ?? all.at(-1))?.[1] as Node)]),
    ),
  );
}

function gather(
  node: Node,
  key: string,
  reply: ModelReply,
  place: "list" | "entry" | "other",
): void {
  const properties = propertiesOf(node);
  const isFinding =
    key === "comments" && properties.some(([name]) => name === "severity" || name === "anchor");
  if (place === "list" || isFinding) reply.entries.push(...valuesOf(node));
  const inner = place !== "other" || isFinding ? "entry" : "other";
  if (
    inner === "other" &&
    (node.value === false || (node.type === "string" && hasWords(node.value)))
  )
    reply.remarks.push(String(node.value));
  if (node.type === "array")
    for (const item of node.children ?? []) gather(item, key, reply, inner);
  for (const [name, value] of properties) {
    if (name === key && value.type === "array")
      for (const item of value.children ?? []) gather(item, key, reply, "list");
    else if (value.children || !NEUTRAL.includes(name))
      gather(value, key, reply, name === "lookups" ? "entry" : inner);
  }
}

const hasWords = (text: string): boolean => /\p{L}/u.test(text.replace(/```\w*/g, ""));

/** Adds one JSON value to the reply. False if it is no answer, as `{"a": 1}` in a sentence is not. */
function addValue(json: string, key: string, reply: ModelReply): boolean {
  const root = parseTree(json) as Node;
  if (root.type === "array")
    for (const item of root.children ?? []) gather(item, key, reply, "list");
  else gather(root, key, reply, "other");
  const properties = propertiesOf(root);
  for (const [name, value] of properties)
    if (name !== key) reply.fields[name] = getNodeValue(value);
  // `{"lookups": […]}` is a valid reply even with no "comments".
  const isAnswer = ([name, { type, children }]: [string, Node]): boolean =>
    type === "array" && (name === key || (name === "lookups" && Boolean(children?.length)));
  return root.type === "array" || properties.some(isAnswer);
}

/** What the model said, without a program's wrapper, a bullet or its reasoning. */
export function textOfReply(reply: string): string {
  const whole = unwrap(reply).text.replace(BULLET, "").trim();
  return parseJson(whole) === undefined ? withoutReasoning(whole) : whole;
}

/** Every answer under `key` (or in a bare array) that the reply holds, or what is wrong with it. */
export function readReply(given: string, key: string, prompt: string): ModelReply | string {
  const { error } = unwrap(given);
  if (error !== undefined) return `the reply is an error: ${error}`;
  const text = textOfReply(given);
  if (text === "") return "the reply was empty";
  const isJson = parseJson(text) !== undefined;
  const isEcho = (prose: string): boolean => {
    const words = prose.replace(/^\s*```|```\w*\s*$/g, "").trim();
    return words.length >= 8 && prompt.includes(words.slice(0, 200));
  };
  if (!isJson && isEcho(text) && !text.startsWith("```")) return ECHO;

  const reply: ModelReply = { entries: [], fields: Object.create(null), prose: [], remarks: [] };
  let isAnswered = false;
  let from = 0;
  const opening = isJson ? /^[[{]/g : /\{\s*"|\[\s*[{\]]/g;
  for (
    let start = opening.exec(text)?.index;
    start !== undefined;
    start = opening.exec(text)?.index
  ) {
    const end = endOfValue(text, start);
    // A value that never closes was cut off. Like one that does not parse, it stays among the prose.
    if (end === undefined) break;
    opening.lastIndex = end;
    const json = text.slice(start, end);
    if (parseJson(json) === undefined) continue;
    // An empty list counts only in a code fence or in an object that starts a line, so "Looks good!
    // []" is no answer.
    const before = text.slice(Math.max(start - 20, 0), start);
    const standsAlone =
      isJson || /```\w*\s*$/.test(before) || (/(?:^|\n)\s*$/.test(before) && json.startsWith("{"));
    const isAnswer = addValue(json, key, reply);
    isAnswered ||=
      isAnswer && (standsAlone || reply.entries.length > 0 || "lookups" in reply.fields);
    reply.prose.push(text.slice(from, start));
    from = end;
  }
  if (!isAnswered)
    return isJson ? `the reply has no "${key}" array` : "the reply was not valid JSON";
  reply.prose = [...reply.prose, text.slice(from)].filter(hasWords);
  return reply.prose.some((prose) => prose.length > 200 && isEcho(prose)) ? ECHO : reply;
}
