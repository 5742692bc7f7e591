import type { Body } from "../markdown/body.js";
import { compareText, groupBy } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";
import type { Span } from "../support/splice.js";
import { lostQuote, quoteOf, skipTo } from "./anchoring/anchor.js";
import { masked } from "./anchoring/masking.js";
import { type Document, type Entry, type Run, threadsOf } from "./document.js";
import { needsVisibleQuote, slotFor } from "./placement/placement.js";
import { assertReadsBack, isHandPlaced } from "./placement/read-back.js";
import type { Slot } from "./placement/slot.js";
import { wordsKey } from "./similarity.js";
import { quotePrefix } from "./syntax/marker.js";
import { ID_LENGTH } from "./syntax/read.js";
import { type Revision, reviseThread, writeThread } from "./syntax/write.js";
import {
  type Hidden,
  type Reply,
  rank,
  type Severity,
  type Status,
  type Thread,
} from "./thread.js";

export interface NewThread extends Pick<Hidden, "rule" | "key" | "by"> {
  reviewer: string;
  severity: Severity;
  comment: string;
  /** The text in the body that it is about, or the quote that could not be found. */
  target: Span | string;
  /** Given when a thread is put back or moved, rather than raised. */
  id?: string;
  status?: Status;
  replies?: readonly Reply[];
  /** What it quoted before, kept so that it shows as outdated if that text is gone. */
  quote?: string;
}

export interface ThreadEdits {
  add?: readonly NewThread[];
  revise?: ReadonlyMap<string, Revision>;
  remove?: ReadonlySet<string>;
}

/** Applies any number of edits at once. The body is shared with the original, untouched. */
export function editThreads(
  document: Document,
  edits: ThreadEdits,
): { document: Document; addedIds: string[] } {
  const { body } = document;
  const runs = document.runs.map((run) => reviseRun(body, run, edits));
  const usedIds = new Set(
    threadsOf(document)
      .map(({ id }) => id)
      .filter((id) => !edits.remove?.has(id)),
  );
  for (const { id } of edits.add ?? []) if (id) usedIds.add(id);

  const lineAbove = (at: number): number => body.lines.lastFilledBefore(at);
  const runsByLine = groupBy(runs, (run) => lineAbove(run.at));
  const fresh: Run[] = [];
  const placed = (edits.add ?? []).map((thread) => place(body, thread, usedIds));
  for (const group of groupBy(placed, ({ slot }) => `${slot.at} ${slot.depth}`).values()) {
    const { slot } = group[0] as Placed;
    const nearby = runsByLine.get(lineAbove(slot.at)) ?? [];
    let run = nearby.find(({ depth }) => depth === slot.depth);
    if (!run) {
      run = emptyRun(
        slot,
        Math.max(slot.at, ...nearby.filter(({ depth }) => depth > slot.depth).map(({ at }) => at)),
      );
      fresh.push(run);
    }
    const margin = { prefix: `${slot.indent}>`, eol: slot.eol, mdx: body.mdx };
    const { pad } = run;
    const written = group.map(({ head, replies }) =>
      writeThread({ ...head, hidden: { ...head.hidden, pad } }, replies, margin),
    );
    arrange(body, run, [...run.entries.map(({ thread }) => thread), ...written]);
  }
  document.runs.forEach((old, index) => {
    if (old.touchesText) closeOff(body, runs[index] as Run, old);
  });
  const kept = inOrder(runs, fresh).filter((run) => run.entries.length > 0);
  const edited = { ...document, runs: kept };
  if (placed.length > 0 && document.runs.some((run) => isHandPlaced(body, run)))
    assertReadsBack(edited);
  return { document: edited, addedIds: placed.map(({ head }) => head.hidden.id) };
}

/** At one offset, a new run inside a list item goes before whatever follows that item. */
function inOrder(old: Run[], fresh: Run[]): Run[] {
  const byOffset = groupBy(old, ({ at }) => at);
  for (const run of fresh) {
    const others = byOffset.get(run.at) ?? [];
    const index = others.findIndex(({ depth }) => depth >= 0 && depth < run.depth);
    byOffset.set(run.at, others.toSpliced(index < 0 ? others.length : index, 0, run));
  }
  return [...byOffset].sort(([a], [b]) => a - b).flatMap(([, runs]) => runs);
}

interface Placed {
  slot: Slot;
  head: Parameters<typeof writeThread>[0];
  replies: readonly Reply[];
}

function place(body: Body, thread: NewThread, usedIds: Set<string>): Placed {
  const { target, reviewer, severity, rule, key, by, status = "OPEN", replies = [] } = thread;
  const comment = masked(body, thread.comment);
  const block = typeof target === "string" ? body.blocks.top.at(-1) : body.blockAt(target.start);
  const slot = slotFor(body, block);
  let where: Pick<Hidden, "quote" | "skip" | "lead">;
  if (typeof target === "string") {
    where = { quote: lostQuote(body, target), lead: "lost" };
  } else {
    const { start, quote: current } = quoteOf(body, target);
    const quote = thread.quote ?? current;
    const lead = block && needsVisibleQuote(body, block, slot) ? "quote" : undefined;
    where = { quote, lead, skip: skipTo(body, quote, start, slot.at) };
  }
  let id = thread.id;
  for (let attempt = 0; id === undefined; attempt++) {
    // After one clash, the place tells apart threads that read alike.
    const salt = attempt === 0 ? "" : [slot.at, attempt];
    const candidate = shortDigest(
      ID_LENGTH,
      reviewer,
      rule ? [rule, key] : [where.quote, wordsKey(comment)],
      salt,
    );
    if (!usedIds.has(candidate)) id = candidate;
  }
  usedIds.add(id);
  const hidden = { id, rule, key, by, ...where };
  return { slot, replies, head: { severity, reviewer, status, comment, hidden } };
}

function emptyRun({ depth, eol, pad }: Slot, at: number): Run {
  const before = pad === "before" || pad === "both" ? eol : "";
  const after = pad === "after" || pad === "both" ? eol : "";
  return { at, depth, pad, before, after, entries: [] };
}

function reviseRun(body: Body, run: Run, { revise, remove }: ThreadEdits): Run {
  const entries: Entry[] = [];
  let isRegraded = false;
  for (const { thread, gap } of run.entries) {
    if (remove?.has(thread.id)) continue;
    const revision = revise?.get(thread.id);
    const revised = revision
      ? reviseThread(thread, maskRevision(body, revision), run.pad, body.mdx)
      : thread;
    isRegraded ||= revised.severity !== thread.severity;
    entries.push({ thread: revised, gap: entries.length > 0 ? gap : "" });
  }
  const revised = { ...run, entries };
  if (isRegraded)
    arrange(
      body,
      revised,
      entries.map(({ thread }) => thread),
    );
  return revised;
}

/** A new last line could run on into the author's text below it, so an empty quote line ends it. */
function closeOff(body: Body, run: Run, old: Run): void {
  const last = run.entries.at(-1);
  if (!last || last.thread.raw === old.entries.at(-1)?.thread.raw) return;
  const { raw } = last.thread;
  last.thread = {
    ...last.thread,
    raw: raw + quotePrefix(raw) + body.lines.endOf(body.lines.numberAt(run.at)),
  };
}

function maskRevision(body: Body, { comment, reply, ...rest }: Revision): Revision {
  return {
    ...rest,
    comment: comment && masked(body, comment),
    reply: reply && { ...reply, text: masked(body, reply.text) },
  };
}

function arrange(body: Body, run: Run, threads: Thread[]): void {
  const eol = body.lines.endOf(body.lines.numberAt(run.at) - 1);
  // Without blank lines, an empty quote line still keeps each thread a paragraph of its own.
  const isTight = run.depth < 0 || (run.depth > 0 && run.pad === "none");
  run.entries = threads
    .toSorted((a, b) => rank(a.severity) - rank(b.severity) || compareText(a.reviewer, b.reviewer))
    .map((thread, index) => ({
      thread,
      gap: index === 0 ? "" : (isTight ? quotePrefix(thread.raw) : "") + eol,
    }));
}
