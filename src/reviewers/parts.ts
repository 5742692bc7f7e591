import type { Body } from "../markdown/body.js";
import { type Message, ModelError } from "../models/model.js";
import { estimatePrompt, estimateTokens } from "../models/tokens.js";
import { countWhile } from "../support/collections.js";
import type { Span } from "../support/splice.js";
import type { Located } from "../threads/list.js";
import { offsetOf } from "../threads/list.js";

/** A part shorter than this cannot be why a prompt overflowed. */
const SMALLEST_PART = 400;
const LEAST_ROOM = 150;
/** Our estimate can be low, and the reply needs room in the window too. */
const USABLE_SHARE = 0.8;

export interface PartedTask<Result> {
  body: Body;
  /** The model's context window in tokens, where known. */
  window: number | undefined;
  /** `part` is undefined for the whole document. */
  prompt(part: Span | undefined): Message[];
  ask(part: Span | undefined): Promise<Result>;
}

export interface Parted<Result> {
  results: Result[];
  /** Why some of the document was not covered. */
  failure?: string;
}

export function threadsWithin(
  body: Body,
  threads: readonly Located[],
  part: Span | undefined,
): Located[] {
  return threads.filter(({ target, at }) => {
    const offset = Math.min(offsetOf({ target, at }), body.text.length - 1);
    return !part || (offset >= part.start && offset < part.end);
  });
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

function plan<Result>({ body, window, prompt }: PartedTask<Result>): (Span | undefined)[] {
  const fits = (part: Span | undefined): boolean =>
    !window || estimatePrompt(prompt(part)) <= window * USABLE_SHARE;
  if (!window || fits(undefined)) return [undefined];
  const room = window * USABLE_SHARE - estimatePrompt(prompt({ start: 0, end: 0 }));
  const parts: Span[] = [];
  for (
    let start = 0;
    start < body.text.length || parts.length === 0;
    start = parts.at(-1)?.end ?? 0
  ) {
    const endAt = (length: number): number =>
      start + length >= body.text.length
        ? body.text.length
        : cutBefore(body, start, start + length);
    const sample = body.text.slice(start, start + Math.max(room, 1) * 4);
    let length = Math.floor((sample.length * room) / Math.max(estimateTokens(sample), 1));
    while (length >= LEAST_ROOM && !fits({ start, end: endAt(length) }))
      length = Math.floor(length * 0.8);
    if (!(length >= LEAST_ROOM)) {
      throw new ModelError(
        `a window of ${window} tokens has no room for the document beside the instructions, outline and context. Raise --context-window, or send less context.`,
      );
    }
    parts.push({ start, end: endAt(length) });
  }
  return parts;
}

/** Covers the whole document: at once if it fits, else in groups of sections, halved on overflow. */
export async function inParts<Result>(task: PartedTask<Result>): Promise<Parted<Result>> {
  const { body, ask } = task;
  const cover = async (part: Span | undefined, results: Result[]): Promise<void> => {
    try {
      results.push(await ask(part));
    } catch (error) {
      const { start, end } = part ?? { start: 0, end: body.text.length };
      if (
        !(error instanceof ModelError) ||
        error.kind !== "overflow" ||
        end - start < SMALLEST_PART
      )
        throw error;
      // In turn, so that a server which refuses everything costs a few calls and not a tree of them.
      const middle = cutBefore(body, start, start + Math.floor((end - start) * 0.6));
      await cover({ start, end: middle }, results);
      await cover({ start: middle, end }, results);
    }
  };
  let failure: string | undefined;
  const note = (error: unknown): void => {
    if (!(error instanceof ModelError)) throw error;
    failure ??= error.message;
  };
  const groups: Result[][] = [];
  try {
    const covered = plan(task).map((part, index) => {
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
