import { decodeReferences } from "../syntax/inline.js";

export interface Folded {
  text: string;
  /** For each folded character, its offset in the source. */
  offsets: Uint32Array;
}

/** `layout` forgives only wrapping and quote marks; `markup` forgives spelling of Markdown too. */
export type FoldLevel = "layout" | "markup";

const TYPOGRAPHY: Record<string, string> = {
  "‘": "'",
  "’": "'",
  "‚": "'",
  "‛": "'",
  "′": "'",
  "“": "'",
  "”": "'",
  "„": "'",
  "«": "'",
  "»": "'",
  '"': "'",
  "‐": "-",
  "‒": "-",
  "–": "-",
  "—": "-",
  "−": "-",
};

const DROPPED: Record<FoldLevel, RegExp> = {
  layout: /[\s\p{Cc}\u202a-\u202e\u2066-\u2069>]/u,
  markup: /[\s\p{Cc}\p{Cf}*_~`\\[\]<>#|]/u,
};

// Link destinations, formatting tags, list markers and character references, tried at one offset.
const MARKUP =
  /\]\((?:[^()\s]|\([^()\s]{0,200}\)){0,500}(?: "[^"\n]{0,200}")?\)|\]\[[^[\]\n]{0,100}\]|!(?=\[)|<\/?(?:a|b|i|u|em|br|strong|code|kbd|sub|sup|span)\b[^<>\n]{0,200}>|&#?\w{1,8};|-{2,3}/y;
const BULLET = /(?:[-+*]|\d{1,9}[.)])[ \t](?:\[[ xX]\] )?/y;

const foldedCharacters: Record<FoldLevel, Map<number, string>> = {
  layout: new Map(),
  markup: new Map(),
};

function foldCharacter(code: number, level: FoldLevel): string {
  let folded = foldedCharacters[level].get(code);
  if (folded === undefined) {
    const character = String.fromCodePoint(code);
    const spelled =
      level === "layout"
        ? character
        : (TYPOGRAPHY[character] ?? character).normalize("NFKD").toLowerCase();
    folded = [...spelled].filter((each) => !DROPPED[level].test(each)).join("");
    foldedCharacters[level].set(code, folded);
  }
  return folded;
}

function matchAt(pattern: RegExp, source: string, index: number): string | undefined {
  pattern.lastIndex = index;
  return pattern.exec(source)?.[0];
}

/** Whitespace is dropped, not collapsed, so that a line wrapped inside CJK text still matches. */
export function fold(source: string, level: FoldLevel): Folded {
  let units = new Uint16Array(source.length + 32);
  let offsets = new Uint32Array(units.length);
  let length = 0;
  let atLineStart = true;
  for (let index = 0; index < source.length; ) {
    const code = source.codePointAt(index) ?? 0;
    const character = source.charAt(index);
    let width = code > 0xffff ? 2 : 1;
    let folded = foldCharacter(code, level);
    if (level === "markup") {
      const token =
        (atLineStart ? matchAt(BULLET, source, index) : undefined) ??
        ("]!<&-".includes(character) ? matchAt(MARKUP, source, index) : undefined);
      if (token) {
        const isReference = character === "&" && decodeReferences(token) !== token;
        if (isReference)
          folded = foldCharacter(decodeReferences(token).codePointAt(0) ?? 32, level);
        else if (character !== "&" && !token.startsWith("--")) folded = "";
        if (isReference || character !== "&") width = token.length;
      }
      atLineStart =
        character === "\n" || character === "\r" || (atLineStart && " \t>".includes(character));
    }
    if (length + folded.length > units.length) {
      units = grow(units, new Uint16Array(units.length * 2));
      offsets = grow(offsets, new Uint32Array(offsets.length * 2));
    }
    for (let part = 0; part < folded.length; part++) {
      units[length] = folded.charCodeAt(part);
      offsets[length++] = index;
    }
    index += width;
  }
  const text = Buffer.from(units.buffer, 0, length * 2).toString("utf16le");
  return { text, offsets: offsets.subarray(0, length) };
}

function grow<T extends Uint16Array | Uint32Array>(old: T, larger: T): T {
  larger.set(old);
  return larger;
}
