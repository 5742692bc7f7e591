import type { List, Nodes, Table } from "mdast";
import { toString as textOf } from "mdast-util-to-string";
import type { Block } from "../../markdown/blocks.js";
import type { Body } from "../../markdown/body.js";
import { walk } from "../../markdown/nodes.js";
import { type Passage, passagesOf } from "../../markdown/prose.js";
import { plural } from "../../support/text.js";
import type { Hit, RuleCheck } from "../rule.js";
import { type Sentence, sentencesIn, sentencesWith } from "../support/sentences.js";

const NUMBERS = [
  "two",
  "three",
  "four",
  "five",
  "six",
  "seven",
  "eight",
  "nine",
  "ten",
  "eleven",
  "twelve",
];
const COUNT = new RegExp(
  `(?<![\\w.#/-])(${NUMBERS.join("|")}|[2-9]|1[0-2])\\s+(?:[a-z-]+\\s+){0,2}?([a-z]{2,}[^\\Wsu]s|criteria)\\b`,
  "gi",
);
const UNIT =
  /^(?:(?:milli)?seconds|minutes|hours|days|weeks|months|years|times|bytes|octets|bits|words|digits|characters|follows|has|was|does)$/i;
const NOT_EXACT =
  /\b(?:least|most|up to|than|about|around|over|first|last|top|next|other|remaining|additional|more|between|across|for|from|on|per|all|these|those|both|version|step|phase|or|and|to|if|when|with|without|through|after|before|within|by|at|only if|steps|phases|tasks?|story|level|tier)\s+(?:the\s+)?$|[\d~≈<>≤≥#§][ –-]*$/i;
// What may stand between the counted noun and the colon, if the list is to be those things.
const TIES_TO_LIST =
  /^(?:\s+(?:are|is|exist|apply|follow|below|as follows|in (?:this )?order|in total|(?:must|can|should|will|need to) (?:be )?\w+|(?:to|of|for|in|that|which) [\w `'’-]{1,40}|\w+ed|available|possible|here)\b,?){0,2}\s*[:.]?\s*$/;

/** The words that make a number inexact are known only in English. */
function isOtherLanguage(before: string): boolean {
  const words = before.match(/\p{L}+/gu) ?? [];
  return (
    words.length >= 3 &&
    !words.some((word) =>
      /^(?:the|an?|is|are|has|have|we|it|this|there|of|in|into|be|will|must)$|(?:ing|ed)$/i.test(
        word,
      ),
    )
  );
}

function itemsAtAnyDepth(list: List): number[] {
  let all = 0;
  let leaves = 0;
  walk(list, (node: Nodes) => {
    if (node.type !== "listItem") return;
    all++;
    if (!node.children.some(({ type }) => type === "list")) leaves++;
  });
  return [all, leaves];
}

/** The things may be the columns, or the different values in one of them. */
function countsInTable({ children: [head, ...rows] }: Table): number[] {
  const columns = head?.children ?? [];
  const values = columns
    .slice(0, 3)
    .map(
      (_, column) => new Set(rows.map((row) => textOf(row.children[column])).filter(Boolean)).size,
    );
  return [columns.length, columns.length - 1, ...values];
}

/** The list may go on after an interruption, or name several things in one item. */
function mayHoldMore(body: Body, list: Block, items: readonly Nodes[]): boolean {
  const later = list.siblings.slice(list.index + 1, list.index + 8);
  const end = later.findIndex(({ node }) => node.type === "heading");
  const resumes = later
    .slice(0, end < 0 ? undefined : end)
    .some(({ node }) => node.type === "list" && (!node.ordered || node.start !== 1));
  const joinsNames = (item: Nodes): boolean =>
    /^\W*(?:\d\W+)?[\w`*() -]{1,30}(?:[`*] ?(?:,|\/|and\b|or\b) ?[`*]| (?:and|or|&|\/) [\w`* -]{1,30}(?::|$))/.test(
      body.sourceOf(item).slice(0, 200),
    );
  return resumes || items.some(joinsNames);
}

/** The counted items open alike ("Point A", "Point B") or the last ones are remarks on them. */
function endsInRemarks(items: readonly Nodes[], stated: number): boolean {
  const leads = items.map((item) => /\p{L}+/u.exec(textOf(item))?.[0].toLowerCase() ?? "");
  const rest = leads.slice(stated);
  return (
    (new Set(leads.slice(0, stated)).size === 1 && !rest.includes(leads[0] ?? "")) ||
    rest.every((lead) =>
      /^(?:notes?|both|all|each|either|neither|common|shared|optional\w*|plus|also|total|otherwise|if|no|the|this|these)$/.test(
        lead,
      ),
    )
  );
}

function aboveList(body: Body, passage: Passage): Hit[] {
  const block = passage.node.type === "paragraph" ? body.blockAt(passage.start) : undefined;
  const next = block?.node === passage.node ? block.siblings[block.index + 1] : undefined;
  if (next?.node.type !== "list" && next?.node.type !== "table") return [];
  const sentence = sentencesIn(passage).at(-1);
  const [match, second] = [...(sentence?.text.matchAll(COUNT) ?? [])];
  if (!sentence || !match || second) return [];
  const [phrase, word = "", noun = ""] = match;
  const [before, after] = [
    sentence.text.slice(0, match.index),
    sentence.text.slice(match.index + phrase.length),
  ];
  const isTied =
    TIES_TO_LIST.test(after) || (/\bthere are\s+$/i.test(before) && /^,[^:]*:$/.test(after));
  const isLabelled =
    next.node.type === "list" &&
    after === "." &&
    next.node.children.every((item) => /^\S+ +(?:\*\*|`)/.test(body.sourceOf(item).slice(0, 20)));
  const announces =
    isLabelled || after.endsWith(":") || /\b(?:following|there are)\s+$/i.test(before);
  if (
    !announces ||
    /\b(?:or|to|through)\b/i.test(phrase) ||
    UNIT.test(noun) ||
    NOT_EXACT.test(before) ||
    isOtherLanguage(before) ||
    !isTied ||
    /\b(?:example|including|such as|e\.g|each|of the)\b/i.test(
      sentence.text.replace(/one of the|of the following/i, ""),
    )
  )
    return [];

  const { node } = next;
  const items = node.type === "list" ? node.children : node.children.slice(1);
  const readings = node.type === "list" ? itemsAtAnyDepth(node) : countsInTable(node);
  const stated = toNumber(word);
  const isFar = Math.abs(stated - items.length) > 2 || items.length < 2;
  if (
    isFar ||
    [items.length, ...readings].includes(stated) ||
    (items.length > stated && endsInRemarks(items, stated)) ||
    (items.length < stated && mayHoldMore(body, next, items))
  )
    return [];
  const found =
    node.type === "list"
      ? `the list below has ${plural(items.length, "item")}`
      : `the table below has ${plural(items.length, "row")}`;
  const message = `This announces "${phrase.replace(/\s+/g, " ")}", but ${found}. A reader cannot tell which is right: correct the number, or the ${node.type}.`;
  return [
    {
      key: `${phrase} ${items.length}`,
      at: { start: sentence.start + match.index, end: sentence.end },
      message,
    },
  ];
}

const SHORT_ITEM = /^[\w`./+-]+(?: [\w`./+-]+)?$/;

/** "…three formats: CSV, JSON and XML." Only short items count, as a comma may lie inside a longer one. */
function inSentence({ text, start, end }: Sentence): Hit[] {
  const [match] = text.matchAll(COUNT);
  const listed =
    match &&
    /^: +([^:;()]+), +(?:and |or )?([^:;(),]+)\.$/.exec(text.slice(match.index + match[0].length));
  if (!match || !listed || UNIT.test(match[2] ?? "") || NOT_EXACT.test(text.slice(0, match.index)))
    return [];
  const items = `${listed[1]}, ${listed[2]}`.split(/, +| +(?:and|or) +/);
  if (
    items.length === toNumber(match[1]) ||
    !/\b(?:and|or) /.test(listed[0]) ||
    !items.every((item) => SHORT_ITEM.test(item.trim()))
  )
    return [];
  // "A, B and C" may be two things, one of them "B and C".
  if (`${listed[1]},`.split(",").length === toNumber(match[1])) return [];
  const message = `This announces "${match[0]}", but names ${items.length}. A reader cannot tell which is right: correct the number, or the list.`;
  return [{ key: `${match[0]} ${items.length}`, at: { start: start + match.index, end }, message }];
}

function toNumber(word = ""): number {
  return Number(word) || NUMBERS.indexOf(word.toLowerCase()) + 2;
}

export const countMismatch: RuleCheck = {
  keysAreKinds: true,
  check: ({ body }) => [
    ...passagesOf(body).flatMap((passage) => aboveList(body, passage)),
    ...sentencesWith(body, /s: /).flatMap(inSentence),
  ],
  valid: [
    "Si el envío falla tras 2 reintentos:\n\n- Avisar\n- Guardar\n- Parar",
    "There are two states:\n\n- open\n- closed",
    "After three attempts, the worker:\n\n- stops\n- alerts",
    "There are two kinds:\n\n| Kind | Verb |\n| - | - |\n| read | GET |\n| read | HEAD |\n| write | PUT |",
    "It has at least two modes:\n\n- a\n- b\n- c",
    "There are three verbs:\n\n- `GET` and `HEAD`\n- `PUT`",
  ],
  invalid: [
    { markdown: "It speaks two protocols: HTTP, gRPC, and AMQP.", says: "but names 3" },
    {
      markdown: "There are two limits, checked in this order:\n\n- size\n- rate\n- quota",
      says: "has 3 items",
    },
    {
      markdown: "A job is in one of three states:\n\n- queued\n- running\n- done\n- failed",
      says: "has 4 items",
    },
    {
      markdown:
        "We add four new settings:\n\n| Name | Use |\n| - | - |\n| a | x |\n| b | y |\n| c | z |",
      says: "has 3 rows",
    },
  ],
};
