import { type Span, splice } from "../support/splice.js";
import { type Body, perBody } from "./body.js";
import { matchSpan, type Passage, passagesOf } from "./prose.js";

const ID = /(?<![\w/#.-])([A-Z]{1,6}(?:-[A-Z]{2,8})?-?)(\d{1,4}(?:\.\d{1,2})?)(?![\w-]|\.\d)/g;
// Standards, algorithms, products and scales, which look like ids.
const NOT_OURS =
  /^(?:RFC|EIP|ERC|BIP|KEP|PEP|SE|CVE|CWE|ISO|IEC|IEEE|UTF|SHA|MD|AES|RSA|TLS|HTTP|ES|RS|HS|IP|X|V|P|L|H|Q|EC|GPT|PR|ADR|OTEP|FP|INT|PUSH|DUP|SWAP|LOG)-?$/;

export interface IdUse {
  id: string;
  family: string;
  /** Equal for FR7, FR-7 and FR-007. */
  key: string;
  at: Span;
  passage: Passage;
  /** It opens its item, row or heading, as a label. */
  isDefinition: boolean;
  /** What the label introduces. */
  rest: string;
}

/** The usual names of requirements, criteria, stories and tasks. */
export function isUsualFamily(family: string): boolean {
  return /^(?:N?FR|REQ|[AS]C|US|T|TASK)\b/.test(family);
}

export function keyOf(id: string): string {
  return id.toUpperCase().replace(/-|(?<!\d)0+(?=\d)/g, "");
}

const ANY_ID =
  /(?<![A-Za-z\d])([A-Z]{1,6}(?:-[A-Z]{2,8})?-?)(\d{1,4})(?:[a-z]? ?(?:[–—-]|\.\.|to) ?\1?(\d{1,4})\b)?/g;
const LABEL_MARGIN =
  /^(?:#.*|[^\p{L}]*(?:[xX]\][^\p{L}]*)?(?:(?:[A-Z]{2,12}:|Requirement|Task)[^\p{L}]*)?)$/u;

function keysIn([, family = "", first, last]: RegExpExecArray): string[] {
  const count = Math.min(Math.max(Number(last ?? first) - Number(first), 0), 200);
  return Array.from({ length: count + 1 }, (_, step) => keyOf(family + (Number(first) + step)));
}

/** Every id in the text, whatever its suffix, with ranges spread out. */
export const mentionsOf = perBody(
  (body) => new Set([...body.text.matchAll(ANY_ID)].flatMap(keysIn)),
);

/** Every id that stands where a definition could. Generous, since it serves to excuse a reference. */
export const labelsOf = perBody(
  (body) =>
    new Set(
      [...body.text.matchAll(ANY_ID)].flatMap((match) => {
        const start = body.lines.start(body.lines.numberAt(match.index));
        const margin = body.text.slice(Math.max(start, match.index - 80), match.index);
        const after = body.text.slice(match.index + match[0].length).slice(0, 4);
        const isLabel =
          LABEL_MARGIN.test(margin) || margin.endsWith("**") || /^[a-z]?:/.test(after);
        return isLabel ? keysIn(match) : [];
      }),
    ),
);

function opensItsLine(body: Body, { start, node, source }: Passage, index: number): boolean {
  const margin = source.slice(Math.max(index - 24, 0), index).replace(/`$/, "");
  if (
    !(
      index < 24 ? /(?:^|\n)[\s#|*_[(]*(?:\[[ xX]\] [*_]*)?(?:Requirement )?$/ : /\n[\s*_[(]*$/
    ).test(margin)
  )
    return false;
  return (
    node.type !== "tableCell" ||
    body.text.slice(body.lines.start(body.lines.numberAt(start)), start).trim() === ""
  );
}

/** An id alone in backticks is still an id. */
function withIdsInCode({ source, words }: Passage): string {
  const edits = [...source.matchAll(/`([A-Z]{1,6}-\d{1,4})`/g)].map(({ index, 0: all, 1: id }) => ({
    start: index,
    end: index + all.length,
    text: `*${id}*`,
  }));
  return splice(words, edits);
}

/** Requirement and task ids such as FR-3, R12 and T004. */
export const idsOf = perBody((body): IdUse[] =>
  passagesOf(body).flatMap((passage) =>
    [...withIdsInCode(passage).matchAll(ID)].flatMap((match): IdUse[] => {
      const [id, family = ""] = match;
      if (NOT_OURS.test(family)) return [];
      const at = matchSpan(passage.start, match);
      const rest = /^.*/.exec(body.text.slice(at.end, at.end + 300))?.[0] ?? "";
      const isItem = body.blockAt(at.start)?.within !== undefined && match.index < 8;
      const isLabelled =
        /^\s*(?:[`*_\])]|[:.|—–(-]|$)/.test(rest) ||
        passage.node.type === "heading" ||
        (isItem && /^ +[\p{Lu}\p{Lo}[]/u.test(rest));
      const isWrapped = match.index > 24 && !/^[*_]*:/.test(rest);
      const isDefinition = isLabelled && !isWrapped && opensItsLine(body, passage, match.index);
      return [
        {
          id,
          family,
          key: keyOf(id),
          at,
          passage,
          isDefinition,
          rest,
        },
      ];
    }),
  ),
);
