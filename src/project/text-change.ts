import type { Body } from "../markdown/body.js";
import { withoutProgress } from "../markdown/progress.js";
import { withoutScratchpad } from "../markdown/scratchpad.js";
import { maskEverywhere } from "../support/secrets.js";
import { phrasesOf } from "../threads/similarity.js";

/** Past this many changed lines a diff takes long, and says no more than the new text does. */
const MAX_CHANGED_LINES = 400;

/** An edit to one document. */
export interface TextChange {
  path: string;
  /** The old lines after `-` and the new after `+`. Empty if it was rewritten throughout. */
  diff: string;
  /** The pairs of words that only one of the two versions has, such as "7 days" and "30 days". */
  phrases: Set<string>;
}

/** The form in which two versions of a text are compared, and in which one may be stored. */
export function comparable(text: string): string {
  return `${maskEverywhere(withoutProgress(text))
    .replace(/^\ufeff|^ +$/gm, "")
    .replace(/\r\n?/g, "\n")
    .trimEnd()}\n`;
}

export const comparableBody = (body: Body): string => comparable(withoutScratchpad(body).text);

/** Both texts are `comparable`. */
export async function changeBetween(
  path: string,
  before: string,
  after: string,
): Promise<TextChange> {
  const { structuredPatch } = await import("diff");
  const patch = structuredPatch(path, path, before, after, undefined, undefined, {
    context: 1,
    maxEditLength: MAX_CHANGED_LINES,
  });
  const [old, fresh] = [phrasesOf(before), phrasesOf(after)];
  return {
    path,
    diff: patch?.hunks.map(({ lines }) => lines.join("\n")).join("\n…\n") ?? "",
    phrases: new Set([...old, ...fresh].filter((each) => old.has(each) !== fresh.has(each))),
  };
}

/** Whether a finding holds words that one of the edits wrote or removed. */
export function citesChange(finding: string, changes: readonly TextChange[]): boolean {
  return [...phrasesOf(finding)].some((each) => changes.some(({ phrases }) => phrases.has(each)));
}
