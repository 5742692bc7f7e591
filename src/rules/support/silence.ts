import { type Body, perBody } from "../../markdown/body.js";
import { spanOf } from "../../markdown/nodes.js";
import { isWithin, type Span } from "../../support/splice.js";

const DIRECTIVE =
  /(?:<!--|\/\*)\s{0,20}spec-review-(disable-next-line|disable-line|disable-file|disable|enable)\b([\w ,-]{0,300}?)(?: -- [^>]{0,300}?)?\s{0,20}(?:-->|\*\/)/g;

interface Directive extends Span {
  kind: string;
  /** Empty for all rules. */
  rules: string[];
}

const directivesOf = perBody((body): Directive[] => {
  if (!body.text.includes("spec-review-")) return [];
  return [
    ...body.nodes("html"),
    ...body.nodes("mdxFlowExpression"),
    ...body.nodes("mdxTextExpression"),
  ]
    .flatMap((node) =>
      [...body.sourceOf(node).matchAll(DIRECTIVE)].map(
        ({ 0: all, 1: kind = "", 2: rules = "", index }) => {
          const start = spanOf(node).start + index;
          return {
            kind,
            rules: rules.split(/[\s,]+/).filter(Boolean),
            start,
            end: start + all.length,
          };
        },
      ),
    )
    .sort((a, b) => a.start - b.start);
});

function reach(body: Body, { kind, start, end }: Directive): Span {
  const { lines, text } = body;
  const line = lines.numberAt(start);
  if (kind === "disable-file") return { start: 0, end: text.length };
  if (kind === "disable-line") return { start: lines.start(line), end: lines.start(line + 1) };
  // The next line stands for its whole block, since no comment can go inside a table or a fence.
  const next = body.blockAt(lines.start(lines.numberAt(end) + 1));
  return { start: end, end: next?.end ?? end };
}

/** Tells whether a comment in the document has switched the rule off at an offset. */
export function silencer(body: Body, rule: string): (offset: number) => boolean {
  const spans: Span[] = [];
  let from: number | undefined;
  for (const directive of directivesOf(body).filter(
    ({ rules }) => rules.length === 0 || rules.includes(rule),
  )) {
    if (directive.kind === "disable") from ??= directive.start;
    else if (directive.kind !== "enable") spans.push(reach(body, directive));
    else if (from !== undefined) {
      spans.push({ start: from, end: directive.start });
      from = undefined;
    }
  }
  if (from !== undefined) spans.push({ start: from, end: body.text.length });
  let furthest = 0;
  const sorted = spans
    .sort((a, b) => a.start - b.start)
    .map(({ start, end }) => {
      furthest = Math.max(furthest, end);
      return { start, end: furthest };
    });
  return (offset) => isWithin(sorted, offset);
}
