import { countLineEnds } from "../markdown/lines.js";
import { type Span, splice } from "../support/splice.js";

/**
 * Where data may lie. Long routes and paths have these shapes too.
 * `x{400}x*` is `x{400,}`, which overflows V8's stack on an image of some megabytes.
 */
const RUNS = new RegExp(
  [
    /(?<=\bdata:[\w/+.-]{1,80}(?:;[\w=-]{1,40}){0,3},)[^\s)"]{100}[^\s)"]*/,
    // Base64 and hex, wrapped or on one line. A short last line is not the start of a sentence.
    /(?<![\w+/-])(?:[\w+/-]{60}[\w+/-]*={0,2}\r?\n[ \t]*){4,}(?:[\w+/-]+={0,2}(?![\w+/=.,:-]| \S))?/,
    /(?<![\w+/-])[\w+/-]{400}[\w+/-]*={0,2}/,
    // The coordinates of an inline SVG.
    /(?<=\s(?:d|points)=")[\d\s.,a-zA-Z+-]{200}[\d\s.,a-zA-Z+-]*(?=")/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);
/** Five small letters anywhere, as in `getOrders`, or a shorter word that stands alone, as in `/api/`. */
const WORD = /[a-z]{5}[a-z]*|(?<![A-Za-z\d])(?:[A-Za-z][a-z]{2,3}|[A-Z]{3,20})(?![A-Za-z\d])/g;
/** Random base64 or hex has about 4% of its characters in such words, by chance. */
const LEAST_SHARE_OF_WORDS = 0.12;

/** Encoded data has hardly any words. A repeated letter, as in `ffffff`, is not a word. */
function isData(run: string): boolean {
  const words = (run.match(WORD) ?? []).filter((word) => !/(.)\1\1/.test(word));
  return /[a-z\d]/i.test(run) && words.join("").length < run.length * LEAST_SHARE_OF_WORDS;
}

/** Image data and the like, which cost tokens and say nothing. */
export function payloadsIn(text: string): Span[] {
  return [...text.matchAll(RUNS)]
    .filter(([run]) => isData(run))
    .map(({ index, 0: run }) => ({ start: index, end: index + run.length }));
}

/** Replaces encoded data, such as a base64 image, without changing any line number. */
export function withoutPayloads(text: string): string {
  const shorten = (payload: string): string =>
    `${payload.slice(0, 16).replace(/\s/g, " ")}…(${payload.length} characters of data left out)${"\n".repeat(countLineEnds(payload))}`;
  return splice(
    text,
    payloadsIn(text).map((span) => ({ ...span, text: shorten(text.slice(span.start, span.end)) })),
  );
}
