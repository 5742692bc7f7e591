import { Body } from "../markdown/body.js";
import { countWhile } from "../support/collections.js";
import { type Edit, splice } from "../support/splice.js";
import { findQuote } from "./anchoring/anchor.js";
import type { Cluster, Document } from "./document.js";
import { threadsOf } from "./document.js";
import { editThreads, type NewThread } from "./edit.js";
import { type Located, locateThreads, offsetOf } from "./list.js";
import type { Thread } from "./thread.js";

/** An existing thread, ready to be placed somewhere else as it is. */
function carry(thread: Omit<Thread, "raw">, target: NewThread["target"]): NewThread {
  const { id, reviewer, severity, status, comment, offer, replies, hidden } = thread;
  return {
    id,
    reviewer,
    severity,
    status,
    comment,
    offer,
    replies,
    target,
    quote: hidden?.quote ?? "",
    rule: hidden?.rule,
    key: hidden?.key,
    by: hidden?.by,
  };
}

/** An offset inside an edit goes to the edit's start. */
function offsetMapper(edits: readonly Edit[]): (offset: number) => number {
  const sorted = edits.toSorted((a, b) => a.start - b.start);
  const shifts = [0];
  for (const { start, end, text } of sorted)
    shifts.push((shifts.at(-1) ?? 0) + text.length - (end - start));
  return (offset) => {
    const passed = countWhile(sorted, ({ start, end }) => end <= offset && start < offset);
    return Math.min(offset, sorted[passed]?.start ?? offset) + (shifts[passed] ?? 0);
  };
}

/** Edits the author's text. Threads away from the edits stay byte for byte; the others are placed anew. */
export function rewriteBody(document: Document, edits: readonly Edit[]): Document {
  if (edits.length === 0) return document;
  const old = document.body;
  const body = new Body(splice(old.text, edits), old.mdx);
  const moved = offsetMapper(edits);
  const isDisturbed = ({ at }: Cluster): boolean => {
    const from = old.lines.start(old.lines.numberAt(old.blockBefore(at)?.start ?? 0));
    const to = old.lines.start(old.lines.numberAt(Math.max(old.blockAt(at)?.start ?? at, at)) + 1);
    return edits.some(({ start, end }) => start <= to && end >= from);
  };
  const disturbed = new Set(
    document.clusters
      .filter(isDisturbed)
      .flatMap(({ entries }) => entries.map(({ thread }) => thread)),
  );
  const targetOf = ({ thread, target, at }: Located): NewThread["target"] => {
    if (thread.hidden?.lead === "lost") return thread.hidden.quote ?? "";
    const start = moved((target ?? old.blockBefore(at))?.start ?? 0);
    return { start, end: start };
  };
  const add = locateThreads(document)
    .filter(({ thread }) => disturbed.has(thread))
    .map((located) => carry(located.thread, targetOf(located)));
  const clusters = document.clusters
    .filter((cluster) => !isDisturbed(cluster))
    .map((cluster) => ({ ...cluster, at: moved(cluster.at) }));
  const nearMarkers = document.nearMarkers.map((line) =>
    body.lines.numberAt(moved(old.lines.start(line))),
  );
  return editThreads({ ...document, body, clusters, nearMarkers }, { add }).document;
}

/** Puts an earlier version's threads into a new text. One whose quote is gone shows as outdated. */
export function carryThreads(earlier: Document, document: Document): Document {
  const { body } = document;
  const present = new Set(threadsOf(document).map(({ id }) => id));
  const add = locateThreads(earlier)
    .filter(({ thread }) => !present.has(thread.id))
    .map((located) => {
      const line = Math.min(earlier.body.lines.numberAt(offsetOf(located)), body.lines.count);
      const near = body.lines.start(line);
      return carry(
        located.thread,
        findQuote(body, located.thread.hidden?.quote ?? "", line) ?? { start: near, end: near },
      );
    });
  return editThreads(document, { add }).document;
}
