import type { PhrasingContent } from "mdast";
import type { Hidden, Offer, Suggestion } from "../thread.js";
import { breakDelimiters } from "./delimiters.js";
import { CODE_OR_ESCAPE, formatInline, parseText, readInline } from "./inline.js";

const EDIT = "**Suggested edit:** ";
const OPTION = /^\*\*Option \d(?: \(recommended\))?:\*\* /;

// Code in Markdown cannot hold a line end or a run of spaces, and `&#` would be read as a reference.
const LOST_IN_CODE = /\\|&(?=#)|^ | $|(?<= ) |(?! )[\p{C}\p{Z}]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\\": "\\", "\n": "n", "\t": "t", " ": "s" };

function toCode(text: string): PhrasingContent {
  const escaped = text.replace(LOST_IN_CODE, (lost) =>
    lost
      .split("")
      .map((unit) => SHORT_ESCAPES[unit] ?? `u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .map((name) => `\\${name}`)
      .join(""),
  );
  return { type: "inlineCode", value: breakDelimiters(escaped) };
}

function fromCode(span: string, fence: string): string {
  return readInline(span)
    .slice(fence.length, -fence.length)
    .trim()
    .replace(/\\(u[0-9a-f]{4}|[\\nts])/g, (_, name: string) => {
      const short = Object.keys(SHORT_ESCAPES).find((unit) => SHORT_ESCAPES[unit] === name);
      return short ?? String.fromCharCode(Number.parseInt(name.slice(1), 16));
    });
}

function formatEdit({ path, find, replace }: Suggestion, mdx: boolean): string {
  const code = (text: string): string => formatInline([toCode(text)], mdx);
  const change = replace ? `replace ${code(find)} with ${code(replace)}` : `delete ${code(find)}`;
  return `${EDIT}${path ? `in ${code(path)}, ` : ""}${change}`;
}

function readEdit(paragraph: string): Suggestion | undefined {
  const spans: string[] = [];
  const words = paragraph
    .slice(EDIT.length)
    .replace(new RegExp(CODE_OR_ESCAPE, "g"), (span, fence?: string) => {
      if (fence) spans.push(fromCode(span, fence));
      return fence ? "`" : "?";
    });
  if (!/^(?:in `, )?(?:replace ` with|delete) `$/.test(words)) return undefined;
  const path = words.startsWith("in") ? spans.shift() : undefined;
  const [find = "", replace = ""] = spans;
  return { ...(path && { path }), find, replace };
}

/** The paragraphs that follow a thread's comment. */
export function formatOffer({ edits = [], options = [] }: Offer = {}, mdx = false): string[] {
  return [
    ...edits.map((edit) => formatEdit(edit, mdx)),
    ...options.map((option, index) => {
      const label = index === 0 ? "1 (recommended)" : index + 1;
      return `**Option ${label}:** ${formatInline(parseText(option), mdx)}`;
    }),
  ];
}

/** The offer in the paragraphs after a comment, and how many of them it takes. */
export function readOffer(
  paragraphs: readonly string[],
  { edits: editCount = 0, options: optionCount = 0 }: Partial<Hidden> = {},
): { offer?: Offer; length: number } {
  const isOwn = (text: string, index: number): boolean =>
    index < editCount ? text.startsWith(EDIT) : index < optionCount && OPTION.test(text);
  const end = paragraphs.findIndex((text, index) => !isOwn(text, index));
  const own = end < 0 ? paragraphs : paragraphs.slice(0, end);
  const { length } = own;
  if (length === 0) return { length };
  if (editCount <= 0)
    return { length, offer: { options: own.map((text) => readInline(text.replace(OPTION, ""))) } };
  const edits = own.flatMap((text) => readEdit(text) ?? []);
  // Half of a fix could leave the documents worse than none.
  return edits.length === editCount ? { length, offer: { edits } } : { length };
}
