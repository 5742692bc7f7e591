import type { Span } from "../../support/splice.js";
import type { Hidden } from "../thread.js";
import { CODE_OR_ESCAPE, decodeReferences } from "./inline.js";

// Formatters that mistake MDX's `/*` for emphasis turn it into `/_`.
const COMMENT = /(?:<!--|\{\/\\?[*_])\s+sr\s+(?<fields>id=[^<>]*?)\s(?:-->|\\?[*_]\/\})/;
const COMMENT_OUTSIDE_CODE = new RegExp(`${CODE_OR_ESCAPE.source}|${COMMENT.source}`, "g");

// Anything that could end the comment, open code or math across it, or read as a marker or
// a template delimiter.
const UNSAFE = /[<>{}`$\p{Cc}]|%(?=[0-9a-f]{2})|&(?=#|\w+;)|(?<=-)-|[*_](?=[/[])/gu;

function quoteValue(value: string): string {
  const safe = value.replace(
    UNSAFE,
    (unsafe) => `%${unsafe.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
  return safe.includes('"') && !safe.includes("'")
    ? `'${safe}'`
    : `"${safe.replaceAll('"', "%22")}"`;
}

function decodeValue(value: string): string {
  return decodeReferences(value).replace(/%([0-9a-f]{2})/g, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}

export function formatHidden(hidden: Hidden, mdx: boolean): string {
  const { id, rule, key, by, lead, skip, edits, options, quote } = hidden;
  const pad = hidden.pad === "before" ? "" : hidden.pad;
  const fields = Object.entries({ id, rule, key, by, lead, pad, skip, edits, options })
    .filter(([, value]) => value)
    .map(([name, value]) => `${name}=${value}`);
  if (quote) fields.push(`q=${quoteValue(quote)}`);
  return mdx ? `{/* sr ${fields.join(" ")} */}` : `<!-- sr ${fields.join(" ")} -->`;
}

export function findHidden(text: string): (Span & { hidden: Hidden }) | undefined {
  if (!text.includes("id=")) return undefined;
  for (const match of text.matchAll(COMMENT_OUTSIDE_CODE)) {
    const hidden = match.groups?.fields ? readFields(match.groups.fields) : undefined;
    if (hidden) return { hidden, start: match.index, end: match.index + match[0].length };
  }
  return undefined;
}

function readFields(text: string): Hidden | undefined {
  const fields = new Map<string, string>();
  for (const [, name = "", quoted, word] of text.matchAll(
    /\b(\w{1,20})=(?:("[^"]*"|'[^']*')|([\w-]+))/g,
  )) {
    fields.set(name, quoted === undefined ? (word ?? "") : decodeValue(quoted.slice(1, -1)));
  }
  const token = (name: string): string | undefined =>
    /^\w[\w-]{0,63}$/.exec(fields.get(name) ?? "")?.[0];
  const choice = <T extends string>(name: string, ...allowed: T[]): T | undefined =>
    allowed.find((value) => value === fields.get(name));
  const number = (name: string): number => Number.parseInt(fields.get(name) ?? "", 10) || 0;
  const id = token("id");
  if (!id) return undefined;
  return {
    id,
    quote: fields.get("q"),
    skip: number("skip"),
    edits: number("edits"),
    options: number("options"),
    rule: token("rule"),
    key: token("key"),
    lead: choice("lead", "quote", "lost"),
    pad: choice("pad", "after", "both", "none") ?? "before",
    by: choice("by", "person"),
  };
}
