import type { Block } from "../../markdown/blocks.js";
import { type Body, perBody } from "../../markdown/body.js";
import { spanOf } from "../../markdown/nodes.js";
import { countWhile } from "../../support/collections.js";
import type { Span } from "../../support/splice.js";
import { ATTACHMENTS, PAIRS, type Pair, UNBROKEN } from "./dialects.js";

/** Only this many characters of the lower block are searched for an opening such as `Table:`. */
const OPENING_LENGTH = 300;

function holds(sorted: readonly Span[], offset: number): boolean {
  return offset < (sorted[countWhile(sorted, ({ start }) => start <= offset) - 1]?.end ?? 0);
}

/** Code and the like, where a `{% if %}` is nearly always an example and opens nothing. */
const literalSpans = perBody((body) =>
  (["code", "inlineCode", "math", "yaml"] as const)
    .flatMap((type) => body.nodes(type).map(spanOf))
    .sort((a, b) => a.start - b.start),
);

/** The text between each opening mark and its closing one. A mark with no partner is ignored. */
function spansOf(body: Body, { open, close, countsInCode }: Pair): Span[] {
  const find = (pattern: RegExp, closes: boolean) =>
    [...body.text.matchAll(pattern)]
      .map((match) => ({ closes, name: match[1] ?? "", at: match.index + match[0].length - 1 }))
      .filter(({ at }) => countsInCode || !holds(literalSpans(body), at));
  const marks = [...find(close, true), ...find(open, false)].sort((a, b) => a.at - b.at);
  const waiting = new Map<string, number[]>();
  const spans: Span[] = [];
  for (const { closes, name, at } of marks) {
    const starts = waiting.get(name) ?? [];
    waiting.set(name, starts);
    const start = closes ? starts.pop() : undefined;
    if (start !== undefined) spans.push({ start, end: at });
    // Where both ends look alike, as `%%` does, a closing mark must not also open a new pair.
    else if (!closes && spans.at(-1)?.end !== at) starts.push(at);
  }
  return spans;
}

const pairedSpans = perBody((body) => {
  const outermost: Span[] = [];
  const spans = [
    ...PAIRS.flatMap((pair) => spansOf(body, pair)),
    ...UNBROKEN.flatMap((pattern) => [...body.text.matchAll(pattern)]).map((match) => ({
      start: match.index,
      end: match.index + match[0].trimEnd().length,
    })),
  ].sort((a, b) => a.start - b.start);
  for (const span of spans) {
    const last = outermost.at(-1);
    if (last && span.start < last.end) last.end = Math.max(last.end, span.end);
    else outermost.push(span);
  }
  return outermost;
});

/** Whether a thread after the block would fall between paired marks, such as `:::` and `:::`, or its list item starts there. */
export function isInsidePair(body: Body, { end, within }: Block): boolean {
  const spans = pairedSpans(body);
  return holds(spans, end) || (within !== undefined && holds(spans, spanOf(within.item).start));
}

function kindOf(body: Body, { node, start }: Block): string {
  const isIndented = node.type === "code" && !/^[`~]{3}/.test(body.text.slice(start, start + 3));
  return isIndented ? "indented" : node.type;
}

export function isAttached(body: Body, upper: Block, lower: Block): boolean {
  const opening = body.text.slice(lower.start, lower.start + OPENING_LENGTH);
  const source = upper.node.type === "paragraph" ? body.sourceOf(upper.node) : "";
  return ATTACHMENTS.some(
    ({ above, below, aboveIs, belowIs }) =>
      (!aboveIs || aboveIs === kindOf(body, upper)) &&
      (!belowIs || belowIs === kindOf(body, lower)) &&
      (!below || below.test(opening)) &&
      (!above || above.test(source)),
  );
}
