import { isRecord, parseJson } from "../support/json.js";
import { unwrap } from "./envelope.js";

const OPENINGS_TRIED = 20;
const STRING_OR_CLOSING_TAG = /[:[,]\s*"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|<\/think(?:ing)?>/gi;
const BULLET = /^[ \t]*[●•⏺✦◆▪*>-][ \t]+(?=\{|\[\s*[{\]]|```)/gmu;

/** Some servers send only the closing tag; a block that never closes holds no answer. */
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
    else if (!inString && (character === "{" || character === "[")) depth++;
    else if (!inString && (character === "}" || character === "]") && --depth === 0)
      return index + 1;
  }
  return undefined;
}

/** A model's answer, and whatever else it said. */
export interface ModelReply {
  entries: unknown[];
  /** The other keys of its object. */
  fields: Record<string, unknown>;
  /** The text before and after the JSON. */
  prose: string[];
}

function toReply(value: unknown, key: string, prose: string[]): ModelReply | undefined {
  const { [key]: given, ...fields } = isRecord(value) ? value : { [key]: value };
  // A request for look-ups need hold nothing else.
  const entries =
    given ?? (Array.isArray(fields.lookups) && fields.lookups.length > 0 ? [] : undefined);
  return Array.isArray(entries) ? { entries, fields, prose } : undefined;
}

/** The last answer that stands in prose. "Nothing found" has to stand on lines of its own. */
function findEmbedded(text: string, key: string): ModelReply | undefined {
  let found: ModelReply | undefined;
  const opening = /\{\s*"|\[\s*[{\]]/g;
  for (let tries = 0; tries < OPENINGS_TRIED; tries++) {
    const start = opening.exec(text)?.index;
    if (start === undefined) break;
    const end = endOfValue(text, start);
    // A value that never closes was cut off, and what lies inside it is only a part.
    if (end === undefined) return undefined;
    opening.lastIndex = end;
    const value = parseJson(text.slice(start, end));
    if (value === undefined && text.slice(start, end).includes(`"${key}"`)) found = undefined;
    const reply = toReply(value, key, [text.slice(0, start), text.slice(end)]);
    const tail = text.slice(Math.max(start - 20, 0), start);
    const isFenced = /```\w*\s*$/.test(tail);
    const standsAlone = isFenced || (/(?:^|\n)\s*$/.test(tail) && !Array.isArray(value));
    if (reply && (reply.entries.length > 0 || standsAlone || "lookups" in reply.fields))
      found = reply;
  }
  return found;
}

/** The answer under `key` (or a bare array), or what is wrong with the reply. */
export function readReply(reply: string, key: string, prompt: string): ModelReply | string {
  const { text: inner, error } = unwrap(reply);
  if (error !== undefined) return `the reply is an error: ${error}`;
  const whole = inner.replace(BULLET, "").trim();
  const text = parseJson(whole) === undefined ? withoutReasoning(whole) : whole;
  if (text === "") return "the reply was empty";
  const value = parseJson(text);
  if (value !== undefined) return toReply(value, key, []) ?? `the reply has no "${key}" array`;

  const isEcho = (prose: string): boolean => {
    const words = prose.replace(/^\s*```|```\w*\s*$/g, "").trim();
    return words.length >= 8 && prompt.includes(words.slice(0, 200));
  };
  const embedded = findEmbedded(text, key);
  if (isEcho(text) && !text.startsWith("```")) return "the reply only repeats the prompt";
  if (!embedded) return "the reply was not valid JSON";
  const echoes = embedded.prose.some((prose) => prose.length > 200 && isEcho(prose));
  return echoes ? "the reply only repeats the prompt" : embedded;
}
