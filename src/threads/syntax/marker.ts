import type { Severity, Status } from "../thread.js";

export const MARKER =
  /\*\*\[ ?(CRITICAL|HIGH|MEDIUM|LOW) ?\| ?([^|[\]\r\n]{1,100}?) ?\| ?(OPEN|RESOLVED) ?\]\*\*/i;

const MARKER_LINE = new RegExp(`^[ \\t>]*>[ \\t]*${MARKER.source}`, "i");
const BRACKETED_START =
  /^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t][ \t>]*)?[*_]{0,3}\\?\[([^\]]{1,160})(\]\(|\]\[)?/;
const MARKER_WORD = /^ *(?:CRITICAL|HIGH|MEDIUM|LOW) *\\?\||\| *(?:OPEN|RESOLVED) *(?:$|\*)/i;

export function formatMarker(severity: Severity, reviewer: string, status: Status): string {
  return `**[${severity} | ${reviewer} | ${status}]**`;
}

export function isMarkerLine(line: string): boolean {
  return MARKER_LINE.test(line);
}

/** True for marker lines too. */
export function resemblesMarker(line: string): boolean {
  const [, inside = "", link] = BRACKETED_START.exec(line) ?? [];
  if (isMarkerLine(line)) return true;
  if (link) return false;
  return MARKER_WORD.test(inside) || /^[ \t>]*> *\*\*\[[^|\]]+\|[^|\]]+\|[^|\]]+\]\*\*/.test(line);
}

/** The blockquote marks and indentation that open a line, up to its last `>`. */
export function quotePrefix(line: string): string {
  const margin = /^[ \t>]*/.exec(line)?.[0] ?? "";
  return margin.slice(0, margin.lastIndexOf(">") + 1);
}

/** Reduces a name to what cannot break a marker or a reply's label. Empty if nothing is left. */
export function toName(text: string): string {
  return text
    .replace(/[^\p{L}\p{M}\p{N} ._'@-]+|(?<![\p{L}\p{N}])_+|_+(?![\p{L}\p{N}])/gu, " ")
    .replace(/ +/g, " ")
    .slice(0, 64)
    .toWellFormed()
    .replace(/[\ufffd_]+$/, "")
    .trim();
}
