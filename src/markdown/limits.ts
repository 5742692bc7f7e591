import { UserError } from "../support/errors.js";
import { withCommas } from "../support/text.js";
import { LINE_END } from "./lines.js";

export const MAX_FILE_BYTES = 10 * 1024 * 1024;
/** JSX can span anything, so MDX cannot be parsed in pieces. */
const MAX_MDX_LENGTH = 1_000_000;
/** Each may become a node of the tree, and this many fit in a 512 MB heap. */
const MAX_MARKS = 700_000;
const MAX_DEPTH = 100;
const MAX_COLUMNS = 1000;
/** A run of blank lines cannot be parsed in pieces, so its length is limited. */
const MAX_BLANK_LINES = 20_000;
/** Lines with a thread's marker in a document, or entries in a comment file. */
export const MAX_COMMENTS = 50_000;

export function tooLarge(): UserError {
  return new UserError(
    `it is over the limit of ${MAX_FILE_BYTES / 1024 / 1024} MB. Split it into smaller files.`,
  );
}

/** The lines outside fenced code, with their numbers. It does not know containers, so it is only a guide. */
export function* linesOutsideCode(text: string): Generator<[number, string]> {
  let fence: string | undefined;
  for (const [index, line] of text.split(LINE_END).entries()) {
    const [, mark, rest = ""] =
      /^ {0,12}(?:(?:[-*+]|\d{1,9}[.)]) {1,4})?(`{3,}(?!.*`)|~{3,})(.*)/.exec(line.slice(0, 300)) ??
      [];
    if (fence) fence = mark?.startsWith(fence) && rest.trim() === "" ? undefined : fence;
    else if (mark) fence = mark;
    else yield [index + 1, line];
  }
}

function countMarks(text: string): number {
  let count = 0;
  for (const marks = /[\n|*`[<]/g; count <= MAX_MARKS && marks.test(text); ) count++;
  return count;
}

function checkLines(text: string): void {
  const indents: number[] = [];
  let markers = 0;
  let blanks = 0;
  let isTable = false;
  for (const [line, content] of linesOutsideCode(text)) {
    blanks = content.trim() ? 0 : blanks + 1;
    if (blanks > MAX_BLANK_LINES)
      throw new UserError(
        `line ${line} is past the limit of ${withCommas(MAX_BLANK_LINES)} blank lines in a row. Delete them.`,
      );
    const margin =
      /^(?:[ \t>]|[-+*][ \t]|\d{1,9}[.)][ \t])*/.exec(content.slice(0, 5000))?.[0] ?? "";
    const opened = /^[-*\s]+$/.test(content) ? 0 : (margin.match(/>|[-+*.)][ \t]/g)?.length ?? 0);
    const indent = margin.search(/\S|$/);
    if (content.trim()) while ((indents.at(-1) ?? -1) >= indent) indents.pop();
    if (indents.length + opened > MAX_DEPTH)
      throw new UserError(
        `line ${line} is nested more than ${MAX_DEPTH} levels deep, which is the limit. Flatten it.`,
      );
    if (opened > 0) indents.push(indent);
    isTable =
      content.trim() !== "" && (isTable || (content.includes("|") && /^[\s>|:-]+$/.test(content)));
    if (
      isTable &&
      content.length > MAX_COLUMNS &&
      content.split("|", MAX_COLUMNS + 3).length > MAX_COLUMNS + 2
    ) {
      throw new UserError(
        `the table at line ${line} is over the limit of ${withCommas(MAX_COLUMNS)} columns. Split it.`,
      );
    }
    if (
      margin.includes(">") &&
      content.startsWith("**[", margin.length) &&
      ++markers > MAX_COMMENTS
    ) {
      throw new UserError(
        `it is over the limit of ${withCommas(MAX_COMMENTS)} threads. Split it into smaller files.`,
      );
    }
  }
}

/** Refuses, before any parsing, what would take too long or too much memory. */
export function checkLimits(text: string, mdx: boolean): void {
  if (text.length > MAX_FILE_BYTES) throw tooLarge();
  if (mdx && text.length > MAX_MDX_LENGTH)
    throw new UserError("it is over the limit of 1 MB for MDX. Split it into smaller files.");
  if (text.length > MAX_MARKS && countMarks(text) > MAX_MARKS) {
    throw new UserError(
      `it is over the limit of ${withCommas(MAX_MARKS)} lines, table cells and inline marks. Split it into smaller files.`,
    );
  }
  checkLines(text);
}
