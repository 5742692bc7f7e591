import { parseJsonText } from "../../files/json-file.js";
import { isBlank, LINE_END } from "../../markdown/lines.js";
import { UserError } from "../../support/errors.js";
import { isRecord, parseJson } from "../../support/json.js";
import { oneLine } from "../../support/text.js";
/** A thread as revspec keeps it. */
export interface ForeignThread {
  id: string;
  line: number;
  isResolved: boolean;
  messages: { isAgents: boolean; text: string }[];
}

export interface ForeignReview {
  threads: ForeignThread[];
  warnings: string[];
}

function toMessage({ author, text }: Record<string, unknown>): ForeignThread["messages"] {
  return typeof text === "string" && oneLine(text)
    ? [{ isAgents: author === "owner", text: oneLine(text) }]
    : [];
}

const isLine = (value: unknown): value is number => Number.isInteger(value);

/** `X.review.json`. */
export function readSnapshot(path: string, text: string): ForeignReview {
  const file = parseJsonText(path, text);
  if (!isRecord(file) || !Array.isArray(file.threads))
    throw new UserError(
      `${path}: it has no "threads" array. Name a review file that revspec wrote.`,
    );
  const review: ForeignReview = { threads: [], warnings: [] };
  file.threads.forEach((entry: unknown, index) => {
    const {
      id = index,
      line,
      status,
      messages,
    } = isRecord(entry) ? entry : ({} as Record<string, unknown>);
    const said = [messages].flat().filter(isRecord).flatMap(toMessage);
    if (isLine(line) && said.length > 0)
      review.threads.push({
        id: String(id),
        line,
        isResolved: status === "resolved",
        messages: said,
      });
    else
      review.warnings.push(
        `${path}: skipped thread ${index + 1}, which lacks a line or a message.`,
      );
  });
  return review;
}

/** False if the event lacks what its type needs. Those about rounds say nothing of threads. */
function replay(threads: Map<string, ForeignThread>, event: Record<string, unknown>): boolean {
  const id = String(event.threadId);
  const thread = threads.get(id);
  const messages = toMessage(event);
  if (event.type === "comment") {
    if (!isLine(event.line) || messages.length === 0) return false;
    threads.set(id, { id, line: event.line, isResolved: false, messages });
    return true;
  }
  if (!["reply", "resolve", "unresolve", "delete"].includes(String(event.type)))
    return typeof event.type === "string";
  if (!thread) return false;
  thread.isResolved = event.type === "resolve";
  if (event.type === "reply") thread.messages.push(...messages);
  // It takes back the person's last message.
  const last =
    event.type === "delete" ? thread.messages.findLastIndex(({ isAgents }) => !isAgents) : -1;
  if (last >= 0) thread.messages.splice(last, 1);
  return true;
}

/** `X.review.jsonl`. */
export function readEvents(path: string, text: string): ForeignReview {
  const threads = new Map<string, ForeignThread>();
  const warnings = text.split(LINE_END).flatMap((line, index) => {
    const event = parseJson(line);
    return isBlank(line) || (isRecord(event) && replay(threads, event))
      ? []
      : [`${path}:${index + 1}: skipped a line that is torn or incomplete.`];
  });
  return { threads: [...threads.values()].filter(({ messages }) => messages.length > 0), warnings };
}
