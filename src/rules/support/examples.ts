import type { Code } from "mdast";
import type { Body } from "../../markdown/body.js";
import { spanOf } from "../../markdown/nodes.js";
import type { Span } from "../../support/splice.js";

const BROKEN_ON_PURPOSE =
  /\b(?:invalid|malformed|not valid|ill-formed|broken|incorrect|wrong|bad|pseudo\w*|syntax error|(?:fails? to|does not|cannot|won't) parse|truncated)\b|❌/i;

/** The sentence above an example, or its caption, says that it is not meant to parse. */
export function isBrokenOnPurpose(body: Body, node: Code): boolean {
  const above = body.blockBefore(spanOf(node).start);
  const isProse = above?.node.type === "paragraph" || above?.node.type === "heading";
  const lead = isProse
    ? body
        .sourceOf(above.node)
        .slice(-200)
        .split(/[.!?]\s+(?=\S)/)
        .at(-1)
    : "";
  // "An invalid token returns:" introduces a valid example.
  const isOutcome = /\b(?:returns?|respon\w+|repl\w+|gets?|yields?|answers?)\b/i.test(lead ?? "");
  if (/on purpose|deliberately|intentionally/i.test(lead ?? "")) return true;
  return BROKEN_ON_PURPOSE.test(`${isOutcome ? "" : lead} ${node.meta ?? ""}`);
}

/** A line of a fenced example, counted from 1, as a span of the document. */
export function exampleLine(body: Body, node: Code, line: number): Span {
  const { lines } = body;
  const first = lines.numberAt(spanOf(node).start);
  let number = Math.min(first + line, lines.lastFilledBefore(spanOf(node).end));
  while (number > first && !/[^\s>]/.test(lines.text(number))) number--;
  const text = lines.text(number);
  return {
    start: lines.start(number) + text.search(/[^\s>]/),
    end: lines.start(number) + text.trimEnd().length,
  };
}

export function fence(language: string, text: string): string {
  return `\`\`\`${language}\n${text}\n\`\`\``;
}
