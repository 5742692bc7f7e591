import { isRecord } from "../support/json.js";
import { oneLine } from "../support/text.js";
import { type Citation, readCitations } from "./citations.js";
import { readOffered } from "./edits/offered.js";
import { type Offer, type Severity, toSeverity } from "./thread.js";

export const MAX_COMMENT_LENGTH = 10_000;

/** One entry of a comment file, as a reviewer writes it. */
export interface CommentInput {
  action: "add" | "reopen" | "remove";
  anchor: string;
  /** The document of a feature that it is about. Without it, the anchor tells. */
  path?: string | null;
  severity?: string | null;
  comment?: string | null;
  line?: number | null;
  confidence?: string | null;
  evidence?: readonly { path: string; quote: string }[] | null;
  /** A fix that is small and certain. If one edit is bad, all are dropped and the finding stays. */
  edits?: readonly { path?: string | null; find: string; replace: string }[] | null;
  /** Two to four answers, the recommended one first, when only the team can settle it. */
  options?: readonly string[] | null;
}

export interface Addition extends Offer {
  action: "add";
  anchor: string;
  severity: Severity;
  comment: string;
  line?: number;
  confidence?: "high" | "medium" | "low";
  /** As given, until it has been checked. */
  evidence?: Citation[];
  /** Its evidence is not in the files that it names. */
  isRefuted?: boolean;
  /** Set by rules alone. */
  rule?: string;
  key?: string;
}

export interface Verdict extends Offer {
  action: "reopen" | "remove";
  anchor: string;
  severity?: Severity;
  comment?: string;
  line?: number;
}

export type Comment = Addition | Verdict;

/** The entries of a comment file in either of its forms. */
export function entriesOf(file: unknown): unknown[] | undefined {
  const entries = isRecord(file) ? file.comments : file;
  return Array.isArray(entries) ? entries : undefined;
}

/** Returns the entry in its normal form, or what is wrong with it. */
export function readComment(entry: unknown): Comment | string {
  if (!isRecord(entry)) return "the entry is not an object";
  const text = (name: string): string =>
    typeof entry[name] === "string" ? entry[name].trim() : "";
  const token = (name: string): string | undefined =>
    /^[a-z0-9]+(?:-[a-z0-9]+){0,8}$/.exec(text(name).slice(0, 64))?.[0];
  const action = text("action").toLowerCase();
  const anchor = text("anchor");
  const severity = toSeverity(text("severity"));
  const comment = oneLine(text("comment")) || undefined;
  const number = Number(entry.line ?? Number.NaN);
  const line = Number.isInteger(number) && number > 0 ? number : undefined;

  if (action !== "add" && action !== "reopen" && action !== "remove") {
    return '"action" must be add, reopen or remove';
  }
  if (!oneLine(anchor))
    return `"anchor" must be ${action === "add" ? "a quote from the document" : "a thread's id"}`;
  if (action === "remove") return { action, anchor, comment, line };
  if (!severity && (action === "add" || text("severity"))) {
    return '"severity" must be CRITICAL, HIGH, MEDIUM or LOW';
  }
  if ((comment?.length ?? 0) > MAX_COMMENT_LENGTH)
    return `"comment" is longer than ${MAX_COMMENT_LENGTH} characters`;
  const offer = readOffered(entry);
  if (action === "reopen") return { action, anchor, severity, comment, line, ...offer };
  if (!severity || !comment) return '"comment" must be text';
  const confidence = (["high", "medium", "low"] as const).find(
    (level) => level === text("confidence").toLowerCase(),
  );
  return {
    action,
    anchor,
    severity,
    comment,
    line,
    confidence,
    evidence: readCitations(entry.evidence),
    rule: token("rule"),
    key: token("key"),
    ...offer,
  };
}
