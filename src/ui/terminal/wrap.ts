import stringWidth from "string-width";
import type { Span } from "../../support/splice.js";

const graphemes = new Intl.Segmenter();
const widths = new Map<string, number>();
const TAB = "    ";

/** Text as it may go to the terminal: a control character shows as its picture, or as a box. */
export function visible(text: string): string {
  return text
    .replaceAll("\t", TAB)
    .replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) =>
      character < " " ? String.fromCharCode(0x2400 + character.charCodeAt(0)) : "\ufffd",
    );
}

function widthOf(cell: string): number {
  if (cell.length === 1 && cell >= " " && cell <= "~") return 1;
  const width = widths.get(cell) ?? stringWidth(visible(cell));
  widths.set(cell, width);
  return width;
}

/** The characters as a reader counts them: an emoji of several code points is one. */
export function cellsOf(text: string): string[] {
  // Segmenting is slow, and grows faster than its input.
  if (
    !/[\p{M}\p{Cf}\p{Emoji_Modifier}\p{Regional_Indicator}\u1100-\u11ff]/u.test(text) ||
    text.length > 10_000
  )
    return [...text];
  return [...graphemes.segment(text)].map(({ segment }) => segment);
}

/** Cuts one line into rows of at most `width` columns, after a space where there is one. */
export function wrap(text: string, width: number): Span[] {
  if (text.length <= width && /^[ -~]*$/.test(text)) return [{ start: 0, end: text.length }];
  const rows: Span[] = [];
  let [start, offset, used] = [0, 0, 0];
  let space = { offset: 0, used: 0 };
  for (const cell of cellsOf(text)) {
    while (used + widthOf(cell) > width && offset > start) {
      const cut = space.offset > start ? space : { offset, used };
      rows.push({ start, end: cut.offset });
      start = cut.offset;
      used -= cut.used;
    }
    offset += cell.length;
    used += widthOf(cell);
    if (cell === " ") space = { offset, used };
  }
  return [...rows, { start, end: text.length }];
}

export function wrapText(text: string, width: number): string[] {
  return wrap(text, width).map(({ start, end }) => text.slice(start, end));
}
