import { toString as textOf } from "mdast-util-to-string";
import type { Body } from "../../markdown/body.js";
import { spanOf } from "../../markdown/nodes.js";
import { code, matchSpan, passagesOf, sectionName } from "../../markdown/prose.js";
import { groupBy } from "../../support/collections.js";
import type { Span } from "../../support/splice.js";
import type { Hit, RuleCheck } from "../rule.js";
import { fence } from "../support/examples.js";
import { headingTrail, leadIn, sentencesWith } from "../support/sentences.js";
import { mayBeEqual, type Quantity, readQuantity } from "./support/quantity.js";

const CONSTANT = /[A-Z][A-Z\d]{0,40}(?:_[A-Z\d]{1,40}){1,10}/.source;
const SETTING = /[a-z][a-z\d]{0,40}(?:[_.][a-z\d]{1,40}|[A-Z][a-z\d]{1,40}){1,10}/.source;
const NAME = new RegExp(`^(?:${CONSTANT}|${SETTING})$`);
const STATEMENT = new RegExp(
  `(?<![\\w.])(?:(${CONSTANT})|(?<=\`)(${SETTING})(?=\`))\`?\\s*(=|\\(|(?:is set to|is fixed at|defaults to|equals|is|of)\\s)\\s*\`?(?=\\d)`,
  "g",
);
const VALUE_FIRST = new RegExp(
  `(?<![\\w.,])(\\d[\\d,.]{0,20}(?: [a-zA-Z]{1,12}){0,2}) \\(\`?(${CONSTANT})\`?\\)`,
  "g",
);
const ASSIGNMENT = new RegExp(
  `^[ \\t]{0,8}(?:(?:export|pub|const|static|final|let|var|int) ){0,4}(${CONSTANT})(?:: ?\\w{1,20})? ?= ?(\\d[\\w.]{0,40});?[ \\t]*(?:(?://|#).*)?$`,
  "gm",
);
// The value belongs to another time, another place or a thought experiment.
const QUALIFIED =
  /\b(?:if|when|unless|suppose|assum\w*|example|e\.g|say|would|could|was|were|old|new|before|previous\w*|current\w*|today|chang\w*|rais\w*|increas\w*|lower\w*|reduc\w*|instead|initially|later|overrid\w*|tests?|testing|staging|production|dev|development|local|enterprise|free|tier|v\d+|with|disables?|means)\b|\bsetting `/i;
const OTHER_WORLD =
  /alternativ|reject|example|test|background|motivation|current|existing|before|history|change ?log|prior|staging|development|production|scenario|option \w|\bv\d/i;

interface Claim {
  name: string;
  value: Quantity;
  at: Span;
  source: "table" | "item" | "prose" | "code";
}

function inTables(body: Body): Claim[] {
  return body.nodes("table").flatMap(({ children: [head, ...rows] }) => {
    const titles = head?.children.map((cell) => textOf(cell)) ?? [];
    const columns = titles.flatMap((title, index) =>
      /value|default|limit/i.test(title) && index > 0 ? [index] : [],
    );
    const [column] = columns;
    if (column === undefined || columns.length > 1 || QUALIFIED.test(titles.join(" "))) return [];
    const claims = rows.flatMap((row): Claim[] => {
      const name = textOf(row.children[0]).trim();
      const value = readQuantity(textOf(row.children[column]).trim());
      return value && NAME.test(name) ? [{ name, value, at: spanOf(row), source: "table" }] : [];
    });
    // A name with several rows is a list of its options.
    return [...groupBy(claims, ({ name }) => name).values()]
      .filter((group) => group.length === 1)
      .flat();
  });
}

/** An item that is a name and its value: "- `LIMIT`: 20". It defines as a table's row does. */
function inItems(body: Body): Claim[] {
  return passagesOf(body).flatMap(({ source, start, end }): Claim[] => {
    const [label = "", name = ""] = /^[*`]{0,3}(\w{3,80})[*`]{0,3}:[*]{0,2} `?/.exec(source) ?? [];
    const value = readQuantity(source.slice(label.length, label.length + 60));
    return value && /^[A-Z]/.test(name) && NAME.test(name) && !QUALIFIED.test(source.slice(0, 300))
      ? [{ name, value, at: { start, end }, source: "item" }]
      : [];
  });
}

function inProse(body: Body): Claim[] {
  return sentencesWith(body, /\w_\w|`[a-z]\w+[A-Z.]/)
    .filter(({ text }) => /\d/.test(text) && !QUALIFIED.test(text))
    .flatMap(({ text, start }) => [
      ...[...text.matchAll(STATEMENT)].flatMap((match): Claim[] => {
        const end = match.index + match[0].length;
        const value = readQuantity(text.slice(end));
        // In `a * LIMIT = 40` the number is the product's.
        const isOperand = /(?:[*+/×^-]|\dx )\s*`?$|\w\s{3}`?$/.test(
          text.slice(Math.max(match.index - 6, 0), match.index),
        );
        const isCall = match[3] === "(" && !/\s/.test(match[0]);
        const at = { start: start + match.index, end: start + end + (value?.text.length ?? 0) };
        return value && !isOperand && !isCall
          ? [{ name: match[1] ?? match[2] ?? "", value, at, source: "prose" }]
          : [];
      }),
      ...[...text.matchAll(VALUE_FIRST)].flatMap((match): Claim[] => {
        const value = readQuantity(match[1] ?? "");
        return value
          ? [{ name: match[2] ?? "", value, at: matchSpan(start, match), source: "prose" }]
          : [];
      }),
    ]);
}

function inCode(body: Body): Claim[] {
  return body
    .nodes("code")
    .filter(({ lang }) => !/^(?:sh|bash|shell|console|diff|env|dotenv)$/.test(lang ?? ""))
    .flatMap((node) =>
      [...body.sourceOf(node).matchAll(ASSIGNMENT)].flatMap((match): Claim[] => {
        const value = readQuantity(match[2] ?? "");
        return value && !QUALIFIED.test(match[0])
          ? [
              {
                name: match[1] ?? "",
                value,
                at: matchSpan(spanOf(node).start, match),
                source: "code",
              },
            ]
          : [];
      }),
    );
}

export const constantConflict: RuleCheck = {
  check({ body, feature }) {
    const claims = [...inTables(body), ...inItems(body), ...inProse(body), ...inCode(body)];
    return [...groupBy(claims, ({ name }) => name)].flatMap(([name, all]): Hit[] => {
      // A name that is only ever 0 or 1 is a switch, and both settings get described.
      if (all.length < 2 || all.every(({ value }) => /^[01]$/.test(value.text))) return [];
      const [first, ...rest] = all.filter(
        ({ at }) =>
          !OTHER_WORLD.test(headingTrail(body, at.start)) &&
          !QUALIFIED.test(
            leadIn(body, at.start)
              .split(/[.!?]\s/)
              .at(-1) ?? "",
          ),
      );
      // A lower-case name is a constant only where a table says so; two listings may be before and after.
      if (!first || first.source === "code" || (first.source !== "table" && /^[a-z]/.test(name)))
        return [];
      // A plan's steps set a value, try another and put it back, so only a definition binds them.
      if (feature?.role === "tasks" && first.source === "prose") return [];
      const isOtherTable = (claim: Claim): boolean =>
        claim.source === "item" ||
        (claim.source === "table" &&
          (/^[a-z]/.test(name) || all.filter(({ source }) => source === "table").length > 2));
      // Parallel lists under different labels describe variants.
      const labelOf = ({ at }: Claim): string =>
        /^\*\*[^*]+\*\*:?$/.exec(leadIn(body, at.start).trim())?.[0] ?? "";
      const isVariant = (claim: Claim): boolean =>
        labelOf(first) !== "" && labelOf(claim) !== "" && labelOf(claim) !== labelOf(first);
      return rest
        .slice(0, 50)
        .filter(
          (claim) =>
            !mayBeEqual(first.value, claim.value) && !isOtherTable(claim) && !isVariant(claim),
        )
        .map(({ value, at, source }) => ({
          // Only a table defines a constant for the whole document, and a listing may be a sketch.
          severity:
            first.source === "table" && source === "prose" && /^[A-Z]/.test(name)
              ? undefined
              : "MEDIUM",
          key: name,
          at,
          message: `${code(name)} is ${value.text} here, but ${first.value.text} in ${first.source === "table" ? "the table under " : ""}${sectionName(body, first.at.start)}. Two people would build two behaviours: keep one value, and refer to it by name elsewhere.`,
        }));
    });
  },
  valid: [
    "- SKIP_CHECK=1 → no call\n- SKIP_CHECK=0 → the call is made",
    "`IDLE_TIMEOUT` is 30 minutes.\n\nSessions end after `IDLE_TIMEOUT` (1,800 seconds).",
    "`MAX_RETRIES` is 5. Previously `MAX_RETRIES` = 3. In tests, `MAX_RETRIES` is 1.",
    "`SLOT_COST` is 20, so `4 * SLOT_COST = 80`, and 2x SLOT_COST = 40.",
  ],
  invalid: [
    {
      markdown: "- **LEASE_TIME**: 20s\n\nA job is freed after `LEASE_TIME` (1 minute).",
      says: "is 1 minute here, but 20s",
    },
    {
      markdown:
        "| Setting | Value |\n| - | - |\n| `MAX_RETRIES` | 5 |\n\nThe worker gives up after `MAX_RETRIES` (3) attempts.",
      says: "is 3 here, but 5 in the table",
    },
    {
      markdown: `\`PAGE_SIZE\` is 50.\n\n${fence("js", "const PAGE_SIZE = 100;")}`,
      says: "is 100 here, but 50",
    },
  ],
};
