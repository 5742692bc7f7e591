import { isRecord, parseJson } from "../support/json.js";
import type { Completion } from "./model.js";
import { asDisplayed } from "./terminal.js";

/** What the model said, apart from what the program put around it. */
export interface Unwrapped extends Pick<Completion, "text" | "tokens"> {
  /** The program's words, if it reports that it failed. */
  error?: string;
}

type Fields = Record<string, unknown>;

const EVENT = /^(?:result|system|init|assistant|message|error|(?:thread|turn|item)\.\w+)$/;
const RESPONSE_KEY = /^(?:session_id|response|stats|error|warnings)$/;
const ACKNOWLEDGEMENT = /^\W*(?:(?:review(?:ed)?|done|completed?|submitted)\W*)*$/i;

const fieldsOf = (value: unknown): Fields => (isRecord(value) ? value : {});
const count = (value: unknown): number => (typeof value === "number" && value > 0 ? value : 0);
const textOf = (value: unknown): string =>
  typeof value === "string" ? value : value == null ? "" : JSON.stringify(value);

function isEnvelope(value: unknown): value is Fields {
  if (!isRecord(value)) return false;
  // A list that no program adds, such as "comments", marks the model's own object.
  const lists = ["comments", "answers", "groups", "verdicts", "lookups"];
  if (lists.some((key) => key in value)) return false;
  if (typeof value.type === "string") return EVENT.test(value.type);
  const isPlain = Object.keys(value).every((key) => RESPONSE_KEY.test(key));
  return ("response" in value || "error" in value) && (isPlain || "stats" in value);
}

function tokensOf({ usage, stats }: Fields): Completion["tokens"] {
  const given = fieldsOf(usage ?? stats);
  const models = Object.values(fieldsOf(given.models)).map((each) => fieldsOf(each).tokens);
  const sum = (key: string): number =>
    models.reduce<number>((total, each) => total + count(fieldsOf(each)[key]), 0);
  // Claude's `input_tokens` leaves out cached tokens. The other agents' includes them.
  const read = count(given.cache_read_input_tokens);
  const written = count(given.cache_creation_input_tokens);
  const tokens = {
    inputTokens: count(given.input_tokens) + read + written || sum("prompt"),
    cachedTokens: read || count(given.cached_input_tokens ?? given.cached) || sum("cached"),
    outputTokens: count(given.output_tokens) || sum("candidates") + sum("thoughts"),
    cacheWriteTokens: written,
  };
  return tokens.inputTokens > 0 ? tokens : undefined;
}

function errorOf({ type, subtype, status, is_error, ...event }: Fields): string | undefined {
  const hasFailed =
    is_error === true ||
    Boolean(event.error) ||
    [type, subtype, status].some((word) => /^error|failed$/.test(textOf(word)));
  if (!hasFailed) return undefined;
  const errors = Array.isArray(event.errors) ? event.errors.map(textOf).join(" ") : "";
  const words = [fieldsOf(event.error).message, event.result, errors, event.error, event.message];
  return [...words, subtype].map(textOf).find(Boolean) ?? "no reason was given";
}

/** Keeps the text that came with a structured answer, since it may report a finding that the JSON leaves out. */
export function withStructured(said: string, structured: unknown): string[] {
  if (structured == null) return [said];
  return [ACKNOWLEDGEMENT.test(said) ? "" : said, textOf(structured)];
}

/** Joins the messages without duplicates: Claude repeats its last message in its `result` event. */
export function joinMessages(messages: readonly string[]): string {
  const normal = messages.map((message) => textOf(parseJson(message)) || message.trim());
  return [...new Set(normal)].filter(Boolean).join("\n");
}

function messagesIn(event: Fields): string[] {
  const item = fieldsOf(event.item);
  if (item.type === "agent_message") return [textOf(item.text)];
  if (event.role === "assistant") return [textOf(event.content)];
  if (event.type === "assistant")
    return [fieldsOf(event.message).content]
      .flat()
      .map((part) => textOf(fieldsOf(part).text))
      .filter((said) => !ACKNOWLEDGEMENT.test(said));
  return withStructured(textOf(event.result ?? event.response), event.structured_output);
}

/** One envelope, a list of events or an event on each line, and the text that stands around it. */
function eventsIn(text: string): { events: Fields[]; rest: string[] } {
  const start = Math.max(text.search(/^(?:\{|\[\s*\{)/m), 0);
  const whole = parseJson(text.slice(start));
  if (whole !== undefined) {
    const values = [whole].flat();
    const isWrapped = Array.isArray(whole)
      ? values.some((each) => isEnvelope(each) && each.type === "result")
      : isEnvelope(whole);
    return { events: isWrapped ? values.filter(isEnvelope) : [], rest: [text.slice(0, start)] };
  }
  const lines = text.split("\n");
  const values = lines.map((line) => (line.startsWith("{") ? parseJson(line) : undefined));
  return {
    events: values.filter(isEnvelope),
    rest: lines.filter((_, at) => !isEnvelope(values[at]) && !fieldsOf(values[at]).type),
  };
}

/** Sees through terminal codes, and the JSON envelopes and event streams of the agent CLIs. */
export function unwrap(output: string): Unwrapped {
  const displayed = parseJson(output) === undefined ? asDisplayed(output) : output;
  const { events, rest } = eventsIn(displayed);
  if (events.length === 0) return { text: displayed };
  const messages: string[] = [];
  let tokens: Completion["tokens"];
  let error: string | undefined;
  for (const event of events) {
    const [first = "", ...more] = messagesIn(event);
    messages.push((event.delta ? (messages.pop() ?? "") : "") + first, ...more);
    tokens = tokensOf(event) ?? tokens;
    // A stream may report an error, try again and finish.
    const isEnd = event.type === "result" || event.type === "turn.completed";
    error = errorOf(event) ?? (isEnd ? undefined : error);
  }
  return { text: [...rest, joinMessages(messages)].join("\n").trim(), tokens, error };
}
