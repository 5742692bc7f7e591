import { findQuote } from "../threads/anchoring/anchor.js";
import { type Document, threadsOf } from "../threads/document.js";
import { editThreads, type NewThread } from "../threads/edit.js";
import { offerIn } from "../threads/edits/offered.js";
import { locateThreads, offsetOf } from "../threads/list.js";
import { decisionOf, isConfirmed } from "../threads/thread.js";
import type { Remembered } from "./conversation.js";
import type { StoredFinding } from "./stored.js";

/** The document as it would be if earlier findings had been threads in it all along. */
export function restoreThreads(document: Document, remembered: readonly Remembered[]): Document {
  const { body } = document;
  const present = new Set(threadsOf(document).map(({ id }) => id));
  const add = remembered
    .filter(({ finding }) => !present.has(finding.id))
    .map(({ finding, replies, isDismissed }): NewThread => {
      const { id, reviewer, severity, comment, quote, line, rule, key } = finding;
      const near = body.lines.start(line ?? 1);
      const target =
        line === undefined ? quote : (findQuote(body, quote, line) ?? { start: near, end: near });
      return {
        id,
        reviewer,
        severity,
        comment,
        // A suggestion made before the decision may go against it.
        offer: offerIn(decisionOf({ replies }) ? { options: finding.options } : finding),
        quote,
        rule,
        key,
        target,
        replies,
        status: isDismissed ? "RESOLVED" : "OPEN",
      };
    });
  return editThreads(document, { add }).document;
}

/** The threads that are not in the file itself, in the form that the pull request stores. */
export function findingsToStore(
  path: string,
  reviewed: Document,
  onDisk: Document,
  earlier: readonly Remembered[],
): StoredFinding[] {
  const inFile = new Set(threadsOf(onDisk).map(({ id }) => id));
  const decided = new Map(earlier.filter(decisionOf).map(({ finding }) => [finding.id, finding]));
  return locateThreads(reviewed)
    .filter(({ thread }) => !inFile.has(thread.id) && !isConfirmed(thread))
    .map(({ thread: { id, reviewer, severity, comment, offer, hidden }, target, at }) => {
      const line =
        hidden?.lead === "lost"
          ? undefined
          : reviewed.body.lines.numberAt(offsetOf({ target, at }));
      return {
        path,
        id,
        reviewer,
        severity,
        comment,
        quote: hidden?.quote ?? "",
        line,
        rule: hidden?.rule,
        key: hidden?.key,
        // "Decided: 2" is read again at each run, so the options that it chose from must stay.
        ...(decided.has(id) ? { options: decided.get(id)?.options } : offer),
      };
    });
}
