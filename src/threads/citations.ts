import { isRecord } from "../support/json.js";
import { oneLine, truncate } from "../support/text.js";
import { withoutAgreement } from "./agreement.js";
/** Words in a file of the repository that a finding rests on. */
export interface Citation {
  path: string;
  /** Known once the quote has been found there. */
  line?: number;
  quote: string;
}

const MAX_CITATIONS = 4;
const MAX_QUOTE_LENGTH = 120;
const ONE = /`([^`]{1,300}):(\d{1,7})` `([^`]{1,200})`/g;
const ALL = new RegExp(` \\(Evidence: (?:${ONE.source}(?:; )?){1,${MAX_CITATIONS}}\\.\\)$`);

/** They are part of the comment's text, so they go wherever a thread does. */
export function withCitations(comment: string, citations: readonly Citation[]): string {
  const inCode = (text: string): string => oneLine(text).replaceAll("`", "'");
  const shown = citations
    .slice(0, MAX_CITATIONS)
    .map(
      ({ path, line = 1, quote }) =>
        `\`${inCode(path)}:${line}\` \`${truncate(inCode(quote), MAX_QUOTE_LENGTH)}\``,
    );
  return withoutCitations(comment) + (shown.length > 0 ? ` (Evidence: ${shown.join("; ")}.)` : "");
}

export function withoutCitations(comment: string): string {
  return comment.replace(ALL, "");
}

export function citationsIn(comment: string): Required<Citation>[] {
  const [listed = ""] = ALL.exec(withoutAgreement(comment)) ?? [];
  return [...listed.matchAll(ONE)].map(([, path = "", line, quote = ""]) => ({
    path,
    line: Number(line),
    quote,
  }));
}

/** The `evidence` of a comment entry. One that is malformed is kept, to fail its check. */
export function readCitations(value: unknown): Citation[] | undefined {
  const text = (field: unknown): string => (typeof field === "string" ? field.trim() : "");
  const citations = [value]
    .flat()
    .filter(isRecord)
    .map(({ path, quote }) => ({ path: text(path), quote: text(quote) }));
  return citations.length > 0 ? citations.slice(0, MAX_CITATIONS) : undefined;
}
