import { parseAllDocuments } from "yaml";
import { Lines } from "../../markdown/lines.js";
import type { Hit, RuleCheck } from "../rule.js";
import { exampleLine, fence, isBrokenOnPurpose } from "../support/examples.js";

// Elisions, templates, stand-ins, diffs and shell sessions.
const NOTATION = /\.\.\.|…|\{\{|\{%|<[a-zA-Z][^<>\n]{0,80}>|^[+$] |^\+|<<-? ?['"]?EOF/m;
/** The parser compares every key with every other, and recurses on nesting. */
const MAX_LENGTH = 20_000;

const CAUSES: Record<string, string> = {
  BAD_INDENT: "its indentation does not match the lines around it",
  TAB_AS_INDENT: "it is indented with a tab",
  BLOCK_AS_IMPLICIT_KEY: "a value holds `: ` without quotes, or the next line is indented too far",
  MISSING_CHAR: "a quote, bracket, colon or dash is missing",
  MULTILINE_IMPLICIT_KEY: "a colon is missing, or the indentation is wrong",
  BAD_SCALAR_START: "a value starts with a reserved character, and needs quotes",
  DUPLICATE_KEY: "it repeats a key",
};

function firstError(text: string): { line: number; cause: string } | undefined {
  // A fragment that opens deeper than it goes on was cut from a larger file.
  const indents = text
    .split("\n")
    .filter((line) => /^\s*[^\s#]/.test(line))
    .map((line) => line.search(/\S/));
  if (
    text.length > MAX_LENGTH ||
    NOTATION.test(text) ||
    !/^\s*(?:- )?[\w."'/-]+:(?:\s|$)/m.test(text) ||
    indents.some((indent) => indent < (indents[0] ?? 0))
  )
    return undefined;
  // Alternatives are often shown one after another, with a comment or a blank line between.
  const uniqueKeys = !/#|\n\s*\n/.test(text);
  // `---` only separates documents in the first column.
  const flush = text.replace(new RegExp(`^ {0,${indents[0] ?? 0}}`, "gm"), "");
  const error = [...parseAllDocuments(flush, { uniqueKeys, prettyErrors: false })]
    .flatMap(({ errors }) => errors)
    .find(({ code }) => code in CAUSES);
  return (
    error && { line: new Lines(flush).numberAt(error.pos[0]), cause: CAUSES[error.code] ?? "" }
  );
}

export const invalidYaml: RuleCheck = {
  keysAreKinds: true,
  check: ({ body }) =>
    body.nodes("code").flatMap((node): Hit[] => {
      const error = /^ya?ml$/i.test(node.lang ?? "")
        ? firstError(node.value.replace(/\r\n?/g, "\n"))
        : undefined;
      if (!error || isBrokenOnPurpose(body, node)) return [];
      const { line } = error;
      const at = exampleLine(body, node, line);
      const message = `This YAML example does not parse at its line ${line}: ${error.cause}. Whoever copies it gets an error, so correct it, or tag the block \`text\` if it is a sketch.`;
      return [{ key: body.text.slice(at.start, at.end), at, message }];
    }),
  valid: [
    fence("yaml", "  kind: A\n  ---\n  kind: B"),
    fence("yaml", "spec:\n  ...\n  replicas: 3"),
    fence("yaml", "image: {{ .Values.image }}:latest"),
    fence("yaml", "mode: fast\n# or\nmode: safe"),
    fence("yaml", "key: !secret name\nbase: *defaults"),
  ],
  invalid: [
    { markdown: fence("yaml", "retry:\n  limit: 3\n delay: 5"), says: "line 3" },
    { markdown: fence("yaml", "title: Note: read this"), says: "without quotes" },
  ],
};
