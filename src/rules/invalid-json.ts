import { type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import { Lines } from "../markdown/lines.js";
import { parseJson } from "../support/json.js";

import type { Rule } from "./rule.js";
import { exampleLine, fence, isBrokenOnPurpose } from "./support/examples.js";

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'|\/\/.*|#.*|\/\*[\s\S]*?(?:\*\/|$)/g;
// Elisions, stand-ins, templates, unions, optional keys, diffs and numbers written for the eye.
const NOTATION = /\. ?\.|[…⋮<|?$%(]|\{\{|^[+-][ \t]|\d[_-]\d|: \+\d|\w\/\w/m;
// A string that stands for what is left out, or an object that only names its keys.
const ABRIDGED = /"(?:\.{3}|…)|\{\s*"[^"\n]{0,200}"\s*[},]/;
/** The parser that explains an error recurses on nesting. */
const MAX_DEPTH = 500;

function isTooDeep(skeleton: string): boolean {
  let depth = 0;
  for (const [bracket] of skeleton.matchAll(/[[\]{}]/g)) {
    depth = Math.max(depth + ("[{".includes(bracket) ? 1 : -1), 0);
    if (depth > MAX_DEPTH) return true;
  }
  return false;
}

function firstError(source: string): { offset: number; cause: string } | undefined {
  if (parseJson(source) !== undefined) return undefined;
  let hasComments = false;
  const text = source.replace(STRING_OR_COMMENT, (token) => {
    if (/^["']/.test(token)) return token;
    hasComments = true;
    return token.replace(/./g, " ");
  });
  const skeleton = text.replace(STRING_OR_COMMENT, '""');
  // A bare word as a value is a type or a variable: the block is a sketch of a shape.
  const isSketch =
    /(?<![\w.+-])(?!(?:true|false|null|True|False|None)\b)(?:\p{L}|0x)[\p{L}\w]*(?![\p{L}\w]|\s*:)/u.test(
      skeleton,
    );
  if (!/^\s*[{[]/.test(text) || NOTATION.test(skeleton) || ABRIDGED.test(text) || isSketch)
    return undefined;
  // A last comma shows that this is the top of something longer.
  if (skeleton.trimEnd().endsWith(",") || isTooDeep(skeleton)) return undefined;

  const errors: ParseError[] = [];
  // TypeScript reads its config as JSONC.
  parse(text, errors, { allowTrailingComma: hasComments || text.includes('"compilerOptions"') });
  const [error] = errors;
  if (!error) return undefined;
  const name = printParseErrorCode(error.error);
  const before = text.slice(0, error.offset).trimEnd();
  const found = text.charAt(error.offset);
  // More values after a whole one: a stream of messages, or a list's items without the list.
  if (name === "EndOfFileExpected")
    return /[}\]]/.test(found)
      ? { offset: error.offset, cause: `the \`${found}\` closes nothing` }
      : undefined;
  if (name === "CommaExpected")
    return { offset: before.length - 1, cause: "a comma is missing after it" };
  if (before.endsWith(",") && /[}\]]/.test(found))
    return { offset: before.length - 1, cause: "it ends in a trailing comma" };
  if (found === "") return { offset: before.length - 1, cause: "a bracket is never closed" };
  if (name === "InvalidSymbol")
    return {
      offset: error.offset,
      cause: "keys and strings need double quotes, and literals are lower case",
    };
  return { offset: error.offset, cause: name.replace(/\B[A-Z]/g, " $&").toLowerCase() };
}

export const invalidJson: Rule = {
  id: "invalid-json",
  reviewer: "MaintainabilityReviewer",
  severity: "MEDIUM",
  keysAreKinds: true,
  summary:
    "A `json` example that does not parse. Elisions, comments, stand-ins and fragments are spared.",
  check: ({ body }) =>
    body.nodes("code").flatMap((node) => {
      const error = node.lang?.toLowerCase() === "json" ? firstError(node.value) : undefined;
      if (!error || isBrokenOnPurpose(body, node)) return [];
      const line = new Lines(node.value).numberAt(error.offset);
      const at = exampleLine(body, node, line);
      const message = `This JSON example does not parse at its line ${line}: ${error.cause}. Whoever copies it gets an error, so correct it, or tag the block \`jsonc\` or \`text\` if it is a sketch.`;
      return [
        {
          key: body.text.slice(at.start, at.end),
          at,
          message,
        },
      ];
    }),
  valid: [
    fence("json", '{ "body": {. . .} }'),
    fence("json", '{ "schema": { "..." } }'),
    fence("json", '{ "id": 7, "tags": ["a", ...] }'),
    fence("json", '{\n  "id": 7, // set by the server\n}'),
    fence("json", '{ "budget": 10_000_000, "change": +4 }'),
    fence("json", '{ "items": [{ "...the other fields..." }] }'),
    fence("json", '{ "compilerOptions": { "strict": true, } }'),
    fence("json", '{ "user": { "id", "email" } }'),
    fence("json", '{ "tags": [{ "seen": "..." },] }'),
    fence("json", '"retries": 3,'),
    fence("json", '{ "passed": true/false }'),
    fence("json", '{ "rows": 300-1000 }'),
    fence("json", '{\n  "exports": { "a": "b" },'),
    fence("json", '{ "id": <uuid>, "size": number }'),
    fence("json", '{"event": "start"}\n{"event": "stop"}'),
    `This body is malformed:\n\n${fence("json", '{ "id": 7, }')}`,
  ],
  invalid: [
    {
      markdown: fence("json", '{\n  "id": 7\n  "name": "a"\n}'),
      says: "line 2: a comma is missing",
    },
    { markdown: fence("json", '{ "id": 7, }'), says: "trailing comma" },
    { markdown: fence("json", "{ 'id': 7 }"), says: "double quotes" },
    { markdown: fence("json", '{ "user": { "id": 7 }'), says: "never closed" },
  ],
};
