import { type Severity, type Status, toSeverity } from "../thread.js";

const MARKER =
  /\*\*\[ ?(CRITICAL|HIGH|MEDIUM|LOW) ?\| ?([^|[\]\r\n]{1,100}?) ?\| ?(OPEN|RESOLVED) ?\]\*\*/i;

const MARKER_LINE = new RegExp(`^[ \\t>]*>[ \\t]*${MARKER.source}`, "i");
const BRACKETED_START =
  /^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t][ \t>]*)?[*_]{0,3}\\?\[([^\]]{1,160})(\]\(|\]\[)?/;
const MARKER_WORD = /^ *(?:CRITICAL|HIGH|MEDIUM|LOW) *\\?\||\| *(?:OPEN|RESOLVED) *(?:$|\*)/i;

const LOOSE_MARKER =
  /^([ \t>]*(?:(?:[-*+]|\d+[.)])[ \t][ \t>]*)?)((?:\\?[*_]){0,3} ?(?:\\?\[([^[\]\r\n]{1,160})\](?![([])|\\?\[?(\w{1,20} ?\|[^|\r\n]{1,100}\| ?\w{1,20})\]?)(?:\\?[*_]){0,3})/;

export interface Marker {
  /** What stands before it on its line. */
  margin: string;
  text: string;
  reviewer: string;
  /** Undefined where the word is mistyped or missing. */
  severity?: Severity;
  status?: Status;
  isBracketed: boolean;
}

/** Reads the marker that opens a line, however mistyped. */
export function readMarker(line: string): Marker | undefined {
  const [, margin = "", text = "", bracketed, bare] = LOOSE_MARKER.exec(line) ?? [];
  const exact = isMarkerLine(`>${line}`) ? MARKER.exec(line) : null;
  const fields = exact?.slice(1) ?? (bracketed ?? bare ?? "").split(/\\?\|/);
  if (fields.length < 2) return undefined;
  const word = (index: number): string => fields[index]?.replace(/[*_\\]/g, "").trim() ?? "";
  return {
    margin: exact ? line.slice(0, exact.index) : margin,
    text: exact?.[0] ?? text,
    reviewer: fields[1] ?? "",
    severity: toSeverity(word(0)),
    status: (["OPEN", "RESOLVED"] as const).find((each) => each === word(2).toUpperCase()),
    isBracketed: Boolean(exact ?? bracketed),
  };
}

export function formatMarker(severity: Severity, reviewer: string, status: Status): string {
  return `**[${severity} | ${reviewer} | ${status}]**`;
}

export function isMarkerLine(line: string): boolean {
  return MARKER_LINE.test(line);
}

/** True for marker lines too. */
export function resemblesMarker(typed: string): boolean {
  // Text copied from a web page has no-break spaces.
  const line = typed.replaceAll("\u00a0", " ");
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

/** The prefix for a further line of a thread, even one that has lost its own. */
export function threadPrefix(raw: string): string {
  return quotePrefix(raw) || `${/^[ \t]*/.exec(raw)?.[0]}>`;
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
