import type { ListItem, RootContent } from "mdast";
import { toString as textOf } from "mdast-util-to-string";
import { spanOf } from "../../markdown/nodes.js";
import { parse } from "../../markdown/parse.js";
import { UserError } from "../../support/errors.js";
import { oneLine, truncate } from "../../support/text.js";
import type { Warning } from "../document.js";
import { breakDelimiters } from "../syntax/delimiters.js";
import { formatInline, parseText, readInline } from "../syntax/inline.js";
import { DECIDED, type Severity, toSeverity, WONT_FIX } from "../thread.js";

export const FEATURE_LOG = "review-decisions.md";

/** A won't-fix or a decision, as a log records it. */
export interface LogEntry {
  kind: "wontFix" | "decided";
  /** The document, from the log's folder. */
  file: string;
  section?: string;
  quote: string;
  /** Which occurrence of the quote it is, among those under that heading. */
  occurrence: number;
  comment: string;
  severity: Severity;
  reviewer: string;
  /** Who decided. Empty if the reply had no name. */
  author: string;
  /** The reason for a won't-fix, or what was decided. */
  text: string;
  id: string;
  rule?: string;
  key?: string;
}

export interface Log {
  entries: LogEntry[];
  /** The entries that cannot be read, each with the document that it names, if any. */
  unreadable: (Warning & { file?: string })[];
}

const OPENING = `# Review decisions

Reviewers are shown these entries. A won't-fix is not raised again until you delete its entry.
`;

/** `exists` answers for paths that are written as `path` is. */
export function isDecisionLog(path: string, exists: (path: string) => boolean): boolean {
  if (path.split(/[\\/]/).at(-1) === FEATURE_LOG) return true;
  const stem = /^(.+)\.decisions\.md$/s.exec(path)?.[1];
  return stem !== undefined && ["md", "mdx", "markdown"].some((end) => exists(`${stem}.${end}`));
}

const LABEL =
  /^[*_]{0,2}(raised|file|section|words|occurrence|severity|reviewer|rule|key|thread|decided by|decision|why)[*_]{0,2}:[*_]{0,2}(?:\s+|$)/i;

function fieldOf({ children: [first] }: ListItem, markdown: string): [string, string][] {
  if (first?.type !== "paragraph") return [];
  const { start, end } = spanOf(first);
  const source = oneLine(markdown.slice(start, end));
  const [label, name] = LABEL.exec(source) ?? [];
  return label && name ? [[name.toLowerCase(), readInline(source.slice(label.length))]] : [];
}

/** The entry, or what is wrong with it. */
function toEntry(title: string, pairs: [string, string][]): LogEntry | string {
  const fields = new Map(pairs);
  const get = (name: string): string => fields.get(name.toLowerCase()) ?? "";
  const kind = WONT_FIX.test(title) ? "wontFix" : DECIDED.test(title) && "decided";
  if (!kind) return `its heading starts with neither "Won't fix:" nor "Decided:"`;
  if (fields.size < pairs.length) return "it has a field twice, so a heading may be missing";
  const needed = ["Raised", "File", "Severity", "Reviewer", "Thread"];
  if (kind === "decided") needed.push("Decision");
  if (get("Rule") || get("Key")) needed.push("Rule", "Key");
  const missing = needed.find((name) => !get(name));
  if (missing) return `it has no "${missing}:" line`;
  const severity = toSeverity(get("Severity"));
  if (!severity) return "its severity is not CRITICAL, HIGH, MEDIUM or LOW";
  if (!/^(?:[1-9]\d*)?$/.test(get("Occurrence"))) return "its occurrence is not a number from 1";
  return {
    kind,
    file: get("File"),
    section: get("Section") || undefined,
    quote: get("Words"),
    occurrence: Number(get("Occurrence") || 1),
    comment: get("Raised"),
    severity,
    reviewer: get("Reviewer"),
    author: get("Decided by"),
    text: get(kind === "wontFix" ? "Why" : "Decision"),
    id: get("Thread"),
    rule: get("Rule") || undefined,
    key: get("Key") || undefined,
  };
}

/** An entry is a heading and the fields listed under it. All else is people's own prose. */
export function readLog(text: string): Log {
  const markdown = text.replace(/^\ufeff/, "");
  const parts: RootContent[][] = [];
  for (const node of parse(markdown).children) {
    if (node.type === "heading" || parts.length === 0) parts.push([]);
    parts.at(-1)?.push(node);
  }
  const log: Log = { entries: [], unreadable: [] };
  for (const nodes of parts) {
    const [first] = nodes;
    const title = first?.type === "heading" ? oneLine(textOf(first)) : "";
    const pairs = nodes
      .flatMap((node) => (node.type === "list" ? node.children : []))
      .flatMap((item) => fieldOf(item, markdown));
    const isEntry = WONT_FIX.test(title) || DECIDED.test(title);
    if (!isEntry && !pairs.some(([name]) => name === "thread")) continue;
    const entry = toEntry(title, pairs);
    if (typeof entry !== "string") log.entries.push(entry);
    else
      log.unreadable.push({
        line: first?.position?.start.line ?? 1,
        message: `this entry counts for nothing, since ${entry}. Correct it, or delete it.`,
        file: new Map(pairs).get("file"),
      });
  }
  return log;
}

const prose = (text: string): string => formatInline(parseText(text), false);
const literal = (text = ""): string =>
  formatInline([{ type: "text", value: breakDelimiters(oneLine(text)) }], false);

function formatEntry(entry: LogEntry): string {
  const isWontFix = entry.kind === "wontFix";
  const fields = Object.entries({
    [isWontFix ? "Why" : "Decision"]: prose(entry.text),
    "Decided by": literal(entry.author),
    Raised: prose(entry.comment),
    File: literal(entry.file),
    Section: literal(entry.section),
    Words: literal(entry.quote),
    Occurrence: entry.occurrence > 1 && entry.occurrence,
    Severity: entry.severity,
    Reviewer: literal(entry.reviewer),
    Rule: literal(entry.rule),
    Key: literal(entry.key),
    Thread: literal(entry.id),
  }).flatMap(([name, value]) => (value ? `- ${name}: ${value}\n` : []));
  const title = prose(truncate(isWontFix ? entry.comment : entry.text, 70));
  return `## ${isWontFix ? "Won't fix" : "Decided"}: ${title}\n\n${fields.join("")}`;
}

/** Equal for two records of one thread. A reworded reason is no new entry, but another decision is. */
export function identityOf(entry: LogEntry): string {
  const { kind, file, id, severity, section = "", occurrence, text } = entry;
  const rest = kind === "decided" ? [text.replace(/[*_]/g, "")] : [severity, section];
  return JSON.stringify([kind, id, occurrence, ...[file, ...rest].map(oneLine)]);
}

/** Adds the entries that the log lacks, and leaves all that it has as it is. */
export function appendToLog(text: string, entries: readonly LogEntry[]): string {
  const known = new Set(readLog(text).entries.map(identityOf));
  const count = known.size;
  const fresh = entries.filter((entry) => known.size < known.add(identityOf(entry)).size);
  if (fresh.length === 0) return text;
  const eol = /\r\n|\r|\n/.exec(text)?.[0] ?? "\n";
  const lead = text.trim() ? (/[\r\n]$/.test(text) ? "" : "\n") : OPENING;
  const after = text + [lead, ...fresh.map(formatEntry)].join("\n").replaceAll("\n", eol);
  if (new Set(readLog(after).entries.map(identityOf)).size < count + fresh.length)
    throw new UserError(
      "an entry added at its end could not be read back. Close the code fence or comment that is open there.",
    );
  return after;
}
