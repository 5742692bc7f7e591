import { type Body, perBody } from "../../markdown/body.js";
import { countWhile } from "../../support/collections.js";
import type { Span } from "../../support/splice.js";
import { oneLine, truncate } from "../../support/text.js";
import type { Hidden } from "../thread.js";
import { type Folded, type FoldLevel, fold } from "./fold.js";
import { findClose } from "./fuzzy.js";
import { masked, maskedView, secretsOf } from "./masking.js";
import { TextIndex } from "./text-index.js";

const MAX_QUOTE_LENGTH = 120;
/** The start of a longer anchor is enough to place it. */
const MAX_ANCHOR_LENGTH = 600;

/** The places where a quote occurs, ascending, turned into spans only when asked. */
interface Matches {
  starts: readonly number[];
  span(start: number): Span;
}

interface SearchView {
  index: TextIndex;
  span(start: number, end: number): Span;
}

const NEARBY = 1500;
const nearbySearches = perBody(() => ({ count: 0 }));

/** After many searches near threads, folding the whole document once is cheaper. */
function searchesNearby(body: Body): boolean {
  return ++nearbySearches(body).count * NEARBY * 2 < body.text.length;
}

function foldedView(body: Body, level: FoldLevel): SearchView {
  return toView(body, fold(body.text, level), 0);
}

/** `from` is where the folded text begins in the body. */
function toView(body: Body, { text, offsets }: Folded, from: number): SearchView {
  return {
    index: new TextIndex(text),
    span(start, end) {
      const last = from + (offsets[end - 1] ?? 0);
      return {
        start: from + (offsets[start] ?? 0),
        end: last + ((body.text.codePointAt(last) ?? 0) > 0xffff ? 2 : 1),
      };
    },
  };
}

const VIEWS = {
  exact: perBody<SearchView>((body) => ({
    index: new TextIndex(body.text),
    span: (start, end) => ({ start, end }),
  })),
  masked: perBody<SearchView>((body) => {
    const { text, span } = maskedView(body);
    return { index: new TextIndex(text), span };
  }),
  layout: perBody((body) => foldedView(body, "layout")),
  markup: perBody((body) => foldedView(body, "markup")),
};

function search(
  body: Body,
  quote: string,
  levels: readonly (keyof typeof VIEWS)[],
): Matches | undefined {
  for (const level of levels) {
    if (level === "masked" && !quote.includes("…")) continue;
    const view = VIEWS[level](body);
    const needle = level === "exact" || level === "masked" ? quote : fold(quote, level).text;
    const starts = view.index.find(needle);
    if (starts.length > 0)
      return { starts, span: (start) => view.span(start, start + needle.length) };
  }
  return undefined;
}

function searchClose(body: Body, quote: string): Matches | undefined {
  const view = VIEWS.markup(body);
  const ends = new Map(
    findClose(view.index, fold(quote, "markup").text).map(({ start, end }) => [start, end]),
  );
  if (ends.size === 0) return undefined;
  return { starts: [...ends.keys()], span: (start) => view.span(start, ends.get(start) ?? start) };
}

/** A quote that trails off means the text that follows it too. */
function toBlockEnd(body: Body, matches: Matches | undefined): Matches | undefined {
  const extend = ({ start, end }: Span): Span => ({
    start,
    end: Math.max(end, body.blockAt(end - 1)?.end ?? 0),
  });
  return matches && { starts: matches.starts, span: (start) => extend(matches.span(start)) };
}

function countBefore({ starts, span }: Matches, offset: number): number {
  return countWhile(starts, (start) => span(start).start < offset);
}

function nth(matches: Matches, index: number): Span {
  return matches.span(matches.starts[Math.min(Math.max(index, 0), matches.starts.length - 1)] ?? 0);
}

/** Whether the quote is there with none of its words changed. */
export function hasQuote(body: Body, anchor: string): boolean {
  const quote = anchor.trim().slice(0, MAX_ANCHOR_LENGTH);
  return search(body, quote, ["exact", "masked", "layout", "markup"]) !== undefined;
}

/** Finds a reviewer's quote: exactly, then folded, then fuzzily. `line` chooses among matches. */
export function findQuote(body: Body, anchor: string, line?: number): Span | undefined {
  const quote = truncate(anchor.trim(), MAX_ANCHOR_LENGTH);
  const levels = ["exact", "masked", "layout", "markup"] as const;
  const unwrapped = quote.replace(/^["“'‘]|["”'’]$/g, "");
  const parts = unwrapped
    .split(/…|\.\.\./)
    .map((part) => part.trim())
    .filter(Boolean);
  const beforeElision = parts.find((part) => part.length >= (parts.length > 1 ? 10 : 4));
  const matches =
    search(body, quote, levels) ??
    search(body, unwrapped, levels) ??
    toBlockEnd(body, beforeElision ? search(body, beforeElision, levels) : undefined) ??
    searchClose(body, quote);
  if (!matches) return undefined;
  if (line === undefined) return nth(matches, 0);
  const next = countBefore(matches, body.lines.start(line));
  const [above, below] = [nth(matches, next - 1), nth(matches, next)];
  const distance = ({ start }: Span): number => Math.abs(body.lines.numberAt(start) - line);
  return distance(above) <= distance(below) ? above : below;
}

function withoutEllipsis(quote: string): string {
  return quote.replace(/(?<=.)…$/, "");
}

function searchStored(body: Body, quote: string): Matches | undefined {
  return search(body, withoutEllipsis(quote), ["layout", "markup", "exact"]);
}

/** The occurrences just above a thread. Its quote is nearly always there, which spares folding it all. */
function searchAbove(body: Body, quote: string, at: number): Matches {
  const from = Math.max(at - NEARBY, 0);
  const view = toView(
    body,
    fold(body.text.slice(from, at + MAX_QUOTE_LENGTH * 10), "layout"),
    from,
  );
  const needle = fold(withoutEllipsis(quote), "layout").text;

  return {
    starts: view.index.find(needle),
    span: (start) => view.span(start, start + needle.length),
  };
}

/** What a thread keeps of its target: short, on one line, and stopping before any credential. */
export function quoteOf(body: Body, target: Span): { quote: string; start: number } {
  const secrets = secretsOf(body);
  const secret = secrets[countWhile(secrets, ({ end }) => end <= target.start)];
  const isCut = secret !== undefined && secret.hiddenFrom < target.end;
  const start = isCut ? Math.min(target.start, secret.start) : target.start;
  const end = Math.min(isCut ? secret.hiddenFrom : target.end, start + MAX_QUOTE_LENGTH * 10);
  const text = oneLine(body.text.slice(start, end).replace(/[\r\n][ \t>]+/g, " "));
  return { quote: truncate(isCut ? `${text}…` : text, MAX_QUOTE_LENGTH), start };
}

/** What a thread keeps of an anchor that is not in the document. */
export function lostQuote(body: Body, anchor: string): string {
  return truncate(masked(body, oneLine(anchor)), MAX_QUOTE_LENGTH);
}

/** The `skip` that leads `locateQuote` from a thread at `at` back to this occurrence. */
export function skipTo(body: Body, quote: string, start: number, at: number): number {
  const isNear = start < at && at - start < NEARBY && searchesNearby(body);
  const above = isNear ? searchAbove(body, quote, at) : undefined;
  const matches = above?.starts.length ? above : searchStored(body, quote);
  const skip = matches ? countBefore(matches, at) - countBefore(matches, start) - 1 : 0;
  return start < at ? Math.max(skip, 0) : Math.min(skip, -1);
}

/** Where a thread's stored quote stands now, if it does. */
export function locateQuote(body: Body, { quote, skip = 0 }: Hidden, at: number): Span | undefined {
  if (!quote) return undefined;
  const above = skip >= 0 && searchesNearby(body) ? searchAbove(body, quote, at) : undefined;
  const matches = above && countBefore(above, at) > skip ? above : searchStored(body, quote);
  return matches && nth(matches, countBefore(matches, at) - 1 - skip);
}
