import { distance } from "fastest-levenshtein";
import { toString as textOf } from "mdast-util-to-string";
import type { Body } from "../../markdown/body.js";
import { spanOf } from "../../markdown/nodes.js";
import { code, matchSpan, passagesOf, sectionName } from "../../markdown/prose.js";
import { groupBy } from "../../support/collections.js";
import type { Span } from "../../support/splice.js";
import type { Hit, RuleCheck } from "../rule.js";

const NAME =
  /(?<![\w$])(?:[A-Z][A-Z\d]{0,30}(?:_[A-Z\d]{1,30}){1,8}|[A-Za-z][a-z\d]{1,30}(?:(?:_[a-z\d]{1,30}){1,8}|(?:[A-Z][a-z\d]{1,30}){1,8}))(?![\w*])/g;
const WHOLE_NAME = new RegExp(`^${NAME.source}$`);

const wordsOf = (name: string): string[] =>
  name.split(/_|(?<=[a-z\d])(?=[A-Z][a-z])/).map((word) => word.toLowerCase());
const isConstant = (name: string): boolean => !/[a-z]/.test(name);

/** Names that open a row of a table or an item of a list, that are keys in an example, or that are given a value. */
function definitionsOf(body: Body): Map<string, number> {
  const defined = new Map<string, number>();
  const define = (name: string | undefined, offset: number): void => {
    if (name && WHOLE_NAME.test(name) && !defined.has(name)) defined.set(name, offset);
  };
  for (const row of body.nodes("tableRow"))
    define(textOf(row.children[0]).trim(), spanOf(row).start);
  // With no table of names, an item that opens with one is how the document introduces them.
  const introduces =
    defined.size > 0 ? /^[#*\s]*`(\w+)(?:`\**\s*(?:[:=(—–-]|$)| ?=)/ : /^[#*\s]*`(\w+)[` =]/;
  for (const { source, start } of passagesOf(body))
    define(introduces.exec(source.slice(0, 200))?.[1], start);
  for (const node of body.nodes("code")) {
    for (const [, key] of node.value.matchAll(/^[ \t{-]{0,40}"?(\w{4,80})"?: /gm))
      define(key, spanOf(node).start);
    for (const [, name] of node.value.matchAll(
      /(?<![\w.])([A-Z][A-Z\d_]{3,80})(?:: ?\w{1,20})? {0,20}=(?!=)/g,
    ))
      define(name, spanOf(node).start);
  }
  // Whatever else a listing names is spelt as the code has it.
  for (const node of body.nodes("code")) {
    for (const [name] of node.value.matchAll(NAME))
      if (!isConstant(name)) define(name, spanOf(node).start);
  }
  return defined;
}

function isMisspelling(a: string, b: string): boolean {
  if (
    Math.min(a.length, b.length) < 5 ||
    /\d/.test(a + b) ||
    a[0] !== b[0] ||
    a.startsWith(b) ||
    b.startsWith(a)
  )
    return false;
  const isSwap =
    a.length === b.length && distance(a, b) === 2 && [...a].sort().join() === [...b].sort().join();
  // One letter changed for another often makes another word: `encrypt`, `encrypts`; `signed`, `signer`.
  return isSwap || (distance(a, b) === 1 && a.length !== b.length && a.at(-1) === b.at(-1));
}

/** `isOrphan`: nothing uses the defined name, which is what a half-finished rename leaves. */
function isNearMiss(used: string, defined: string, isOrphan: boolean): boolean {
  if (isConstant(used) !== isConstant(defined) || used.includes("_") !== defined.includes("_"))
    return false;
  const [a, b] = [wordsOf(used), wordsOf(defined)];
  const [onlyA, onlyB] = [
    a.filter((word) => !b.includes(word)),
    b.filter((word) => !a.includes(word)),
  ];
  const [x = "", y = ""] = [onlyA[0], onlyB[0]];
  const isOneSwapped = a.length === b.length && onlyA.length === 1 && onlyB.length === 1;
  if (isOneSwapped && isMisspelling(x, y)) return true;
  if (!isConstant(used)) return false;
  if (a.length === b.length && onlyA.length + onlyB.length === 0)
    return !a.some((word) => /^(?:per|to|from)$/.test(word));
  const stem = (word: string): string => word.replace(/(?:ies|es|s|y)$/, "");
  if (isOneSwapped)
    return (
      !/\d/.test(x + y) &&
      Math.min(x.length, y.length) >= 3 &&
      (stem(x) === stem(y) || (isOrphan && (x.startsWith(y) || y.startsWith(x))))
    );
  return (
    isOrphan &&
    onlyA.length + onlyB.length === 1 &&
    Math.abs(a.length - b.length) === 1 &&
    // A word added at either end names another thing.
    a[0] === b[0] &&
    a.at(-1) === b.at(-1) &&
    !/^(?:\d+|min|max|old|new|no|not|default|base|total)$/.test(x + y)
  );
}

export const nearMissName: RuleCheck = {
  check({ body }) {
    const defined = definitionsOf(body);
    if (defined.size === 0) return [];
    const uses = groupBy(body.text.matchAll(NAME), ([name]) => name);
    // Candidates share a word with the name, which keeps the search far from every pair.
    const byWord = groupBy(
      [...defined.keys()].flatMap((name) => wordsOf(name).map((word) => ({ word, name }))),
      ({ word }) => word,
    );
    return [...uses].flatMap(([name, matches]): Hit[] => {
      if (defined.has(name)) return [];
      const rarest = wordsOf(name)
        .flatMap((word) => (byWord.has(word) ? [byWord.get(word) ?? []] : []))
        .sort((a, b) => a.length - b.length);
      const candidates = rarest.slice(0, 2).flatMap((group) => group.slice(0, 30));
      const meant = candidates.find((other) =>
        isNearMiss(name, other.name, uses.get(other.name)?.length === 1),
      )?.name;
      if (!meant) return [];
      const places: Span[] = matches.slice(0, 50).map((match) => matchSpan(0, match));
      // A sentence that uses both names means two different things by them.
      if (
        places.some(({ start, end }) =>
          new RegExp(`\\b${meant}\\b`).test(
            body.text
              .slice(Math.max(start - 80, 0), end + 80)
              .split("\n")
              .flatMap((line) => line.split(". "))
              .find((line) => line.includes(name)) ?? "",
          ),
        )
      )
        return [];
      const message = `${code(name)} is never defined, but ${sectionName(body, defined.get(meant) ?? 0)} defines ${code(meant)}. Use one name if they are the same thing; otherwise define this one.`;
      return places.map((at) => ({ key: name, at, message }));
    });
  },
  valid: [
    "- `MAX_DELAY`: the longest wait.\n\nIt lies between `MIN_DELAY` and that.",
    "- `signed_at`: when.\n\nThe `signer_at` field is unrelated.",
    "- `RETRY_LIMIT`: five.\n\nStop at `RETRY_LIMIT`.\n\nCount to `RETRY_LIMIT_WINDOW` first.",
  ],
  invalid: [
    {
      markdown:
        "| Name | Value |\n| - | - |\n| `MAX_RETRIES` | 5 |\n\nStop after `MAX_RETRY` attempts.",
      says: "defines `MAX_RETRIES`",
    },
    {
      markdown: "- `UPLOAD_LIMIT`: 10 MB.\n\nRefuse files over `UPLOAD_SIZE_LIMIT`.",
      says: "defines `UPLOAD_LIMIT`",
    },
    {
      markdown: "- `received_at`: when it came.\n\nSort by `recieved_at`.",
      says: "defines `received_at`",
    },
  ],
};
