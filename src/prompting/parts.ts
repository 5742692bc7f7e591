import type { Body } from "../markdown/body.js";
import { outlineOf } from "../markdown/sections.js";
import { type Message, ModelError } from "../models/model.js";
import { estimatePrompt, estimateTokens, usable } from "../models/tokens.js";
import type { Brief, Subject } from "../project/brief.js";
import { countWhile } from "../support/collections.js";
import type { Span } from "../support/splice.js";

/** A part shorter than this cannot be why a prompt overflowed. */
const SMALLEST_PART = 400;
const LEAST_ROOM = 150;

export interface PartedTask<Result> {
  brief: Brief;
  /** The model's context window in tokens, where known. */
  window: number | undefined;
  /** Tokens that later turns will add, such as look-ups. */
  reserved?: number;
  prompt(part: Brief): Message[];
  ask(part: Brief): Promise<Result>;
}

export interface Parted<Result> {
  results: Result[];
  /** Why some of the brief was not covered. */
  failure?: string;
}

/** The last good place to cut at or before `limit`: between sections, else blocks, else lines. */
function cutBefore(body: Body, start: number, limit: number): number {
  const { lines, text } = body;
  const lastOf = (spans: readonly Span[]): number =>
    spans[countWhile(spans, (span) => span.start <= limit) - 1]?.start ?? 0;
  const places = [lastOf(body.sections), lastOf(body.blocks.top), limit].map((offset) =>
    lines.start(lines.numberAt(offset)),
  );
  const worthwhile = start + (limit - start) / 4;
  return (
    places.find((offset) => offset > worthwhile) ??
    limit + ((text.codePointAt(limit - 1) ?? 0) > 0xffff ? 1 : 0)
  );
}

const only = (brief: Brief, subject: Subject, part: Span): Brief => ({
  ...brief,
  subjects: [{ ...subject, part }],
});

/** Splits a brief in two. Each gets half of the documents and outlines of the rest, or half of a single document. */
function halve(brief: Brief): Brief[] {
  const { subjects } = brief;
  const [first, second] = subjects as [Subject, Subject?];
  if (second) {
    const middle = Math.ceil(subjects.length / 2);
    return [subjects.slice(0, middle), subjects.slice(middle)].map((half) => {
      const outlines = subjects
        .filter((subject) => !half.includes(subject))
        .map(({ path, document }) => ({
          ...({ kind: "sibling", sent: "outline" } as const),
          path,
          text: outlineOf(document.body.sections),
        }));
      return { ...brief, subjects: half, context: [...brief.context, ...outlines] };
    });
  }
  const { body } = first.document;
  const { start, end } = first.part ?? { start: 0, end: body.text.length };
  if (end - start < SMALLEST_PART) return [];
  const middle = cutBefore(body, start, start + Math.floor((end - start) * 0.6));
  return [only(brief, first, { start, end: middle }), only(brief, first, { start: middle, end })];
}

/** The brief without the last edit's diff and the other documents' threads, if they take over `tokens`. */
function withoutExtras(
  { prompt }: PartedTask<unknown>,
  brief: Brief,
  tokens: number,
): Brief | undefined {
  const lean = { ...brief, siblings: [], changes: [] };
  const saved = estimatePrompt(prompt(brief)) - estimatePrompt(prompt(lean));
  return saved > Math.max(tokens, 0) ? lean : undefined;
}

/** What to ask instead, after the model had no room for a brief. */
function smaller(task: PartedTask<unknown>, brief: Brief): Brief[] {
  const shown = brief.subjects.map(({ document, part }) =>
    document.body.text.slice(part?.start, part?.end),
  );
  const lean = withoutExtras(task, brief, estimateTokens(shown.join("\n")));
  return lean ? [lean] : halve(brief);
}

function noRoom(window: number, { context }: Brief): ModelError {
  const [longest] = [...context].sort((a, b) => b.text.length - a.text.length);
  const less = longest?.text ? `, or send less context: ${longest.path} is the longest` : "";
  return new ModelError(
    `a window of ${window} tokens has no room for the document beside the instructions, outline and context. Give the model a larger window (for Ollama, set OLLAMA_CONTEXT_LENGTH)${less}.`,
  );
}

function plan(task: PartedTask<unknown>, brief: Brief): Brief[] {
  const { window, reserved = 0, prompt } = task;
  if (!window) return [brief];
  const roomBeside = (part: Brief): number =>
    usable(window - reserved) - estimatePrompt(prompt(part));
  const fits = (part: Brief): boolean => roomBeside(part) >= 0;
  if (fits(brief)) return [brief];
  const [subject, second] = brief.subjects as [Subject, Subject?];
  if (second) return halve(brief).flatMap((half) => plan(task, half));
  const { body } = subject.document;
  const room = roomBeside(only(brief, subject, { start: 0, end: 0 }));
  const lean = withoutExtras(task, brief, room);
  if (lean) return plan(task, lean);
  const parts: Brief[] = [];
  for (let start = 0; start < body.text.length || parts.length === 0; ) {
    const endAt = (length: number): number =>
      start + length >= body.text.length
        ? body.text.length
        : cutBefore(body, start, start + length);
    const partOf = (length: number): Brief => only(brief, subject, { start, end: endAt(length) });
    const sample = body.text.slice(start, start + Math.max(room, 1) * 4);
    let length = Math.floor((sample.length * room) / Math.max(estimateTokens(sample), 1));
    while (length >= LEAST_ROOM && !fits(partOf(length))) length = Math.floor(length * 0.8);
    if (!(length >= LEAST_ROOM)) throw noRoom(window, brief);
    parts.push(partOf(length));
    start = endAt(length);
  }
  return parts;
}

/** Covers the whole brief: at once if it fits, else by documents or sections, halved on overflow. */
export async function inParts<Result>(task: PartedTask<Result>): Promise<Parted<Result>> {
  const cover = async (part: Brief, results: Result[]): Promise<void> => {
    try {
      results.push(await task.ask(part));
    } catch (error) {
      const isOverflow = error instanceof ModelError && error.kind === "overflow";
      const halves = isOverflow ? smaller(task, part) : [];
      if (halves.length === 0) throw error;
      // One part at a time, so that a server which refuses every prompt fails after a few calls.
      for (const half of halves) await cover(half, results);
    }
  };
  let failure: string | undefined;
  const note = (error: unknown): void => {
    if (!(error instanceof ModelError)) throw error;
    failure ??= error.message;
  };
  const groups: Result[][] = [];
  try {
    const covered = plan(task, task.brief).map((part, index) => {
      const results: Result[] = [];
      groups[index] = results;
      return cover(part, results).catch(note);
    });
    await Promise.all(covered);
  } catch (error) {
    note(error);
  }
  return { results: groups.flat(), failure };
}
