import { oneLine } from "../support/text.js";
import { toName } from "../threads/syntax/marker.js";
import { DECIDED, decisionOf, type Reply, WONT_FIX } from "../threads/thread.js";
import type { StoredFinding } from "./stored.js";

export const isVerdict = (text: string): boolean => WONT_FIX.test(text) || DECIDED.test(text);

/** What follows "Decided:", with an option's number spelt out. Undefined if it says nothing. */
function decidedWords({ id, options = [] }: StoredFinding, text: string): string | undefined {
  const named = new RegExp(`(?<![\\w-])\`?${id}(?![\\w-])\`?[:,]?`);
  const words = oneLine(text.replace(DECIDED, "").replace(named, ""));
  const number = /^(?:option )?(\d+)\.?$/i.exec(words)?.[1];
  return number === undefined ? words || undefined : options[Number(number) - 1];
}

/** What people with write access said to a finding, oldest first, as its thread would hold it. */
export function readReplies(
  finding: StoredFinding,
  said: readonly Reply[],
  resolvedBy: string | undefined,
): { replies: Reply[]; isDismissed: boolean; warnings: string[] } {
  const warnings: string[] = [];
  const replies = said.flatMap(({ author, text }) => {
    if (!DECIDED.test(text)) return { author, text };
    const words = decidedWords(finding, text);
    if (words) return { author, text: `Decided: ${words}` };
    warnings.push(
      `${author}'s "${text}" names no option of ${finding.id}, so it decides nothing. Edit it to give an option's number, or words.`,
    );
    return [];
  });
  // People resolve a conversation once they have decided it, and the documents must still follow.
  if (resolvedBy && !decisionOf({ replies }))
    replies.push({
      author: toName(resolvedBy) || "maintainer",
      text: "Won't fix: the conversation was resolved.",
    });
  const latest = replies.findLast(({ text }) => isVerdict(text));
  return { replies, isDismissed: WONT_FIX.test(latest?.text ?? ""), warnings };
}
