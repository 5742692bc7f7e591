const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069\ufeff]/gu;

const COLOUR_CODE = /\p{Cc}\[[\d;]{0,20}m/gu;

/** One line with no control or direction-override characters: safe for a terminal or a log. */
export function oneLine(text: string): string {
  return text
    .toWellFormed()
    .replace(/\s/g, " ")
    .replace(COLOUR_CODE, "")
    .replace(UNPRINTABLE, "")
    .replace(/ +/g, " ")
    .trim();
}

/** Shows control characters other than tabs and line feeds as a visible stand-in. */
export function printable(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(UNPRINTABLE, (character) => ("\t\n".includes(character) ? character : "\ufffd"));
}

export function truncate(text: string, length: number): string {
  if (text.length <= length) return text;
  const head = text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "");
  const lastSpace = head.lastIndexOf(" ");
  return `${lastSpace > length * 0.7 ? head.slice(0, lastSpace) : head}…`;
}

/** `toLocaleString` would cost 20 ms to load its locale. */
export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ",");
}

export function plural(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
