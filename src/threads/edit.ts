import type { Body } from "../markdown/body.js";
import { compareText, groupBy } from "../support/collections.js";
import { shortDigest } from "../support/digest.js";
import type { Span } from "../support/splice.js";
import { lostQuote, quoteOf, skipTo } from "./anchoring/anchor.js";
import { masked } from "./anchoring/masking.js";
import { type Cluster, type Document, type Entry, threadsOf } from "./document.js";
import { needsVisibleQuote, slotFor } from "./placement/placement.js";
import { assertReadsBack, isHandPlaced } from "./placement/read-back.js";
import type { Slot } from "./placement/slot.js";
import { wordsKey } from "./similarity.js";
import { threadPrefix } from "./syntax/marker.js";
import { ID_LENGTH } from "./syntax/read.js";
import { type Revision, reviseThread, writeThread } from "./syntax/write.js";
import {
  type Hidden,
  type Offer,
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
  offer?: Offer;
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
  const clusters = document.clusters.map((cluster) => reviseCluster(body, cluster, edits));
  const usedIds = new Set(
    threadsOf(document)
      .map(({ id }) => id)
      .filter((id) => !edits.remove?.has(id)),
  );
  for (const { id } of edits.add ?? []) if (id) usedIds.add(id);

  const lineAbove = (at: number): number => body.lines.lastFilledBefore(at);
  const clustersByLine = groupBy(clusters, (cluster) => lineAbove(cluster.at));
  const fresh: Cluster[] = [];
  const placed = (edits.add ?? []).map((thread) => place(body, thread, usedIds));
  for (const group of groupBy(placed, ({ slot }) => `${slot.at} ${slot.depth}`).values()) {
    const { slot } = group[0] as Placed;
    const nearby = clustersByLine.get(lineAbove(slot.at)) ?? [];
    let cluster = nearby.find(({ depth }) => depth === slot.depth);
    if (!cluster) {
      cluster = emptyCluster(
        slot,
        Math.max(slot.at, ...nearby.filter(({ depth }) => depth > slot.depth).map(({ at }) => at)),
      );
      fresh.push(cluster);
    }
    const margin = { prefix: prefixIn(cluster, slot), eol: slot.eol, mdx: body.mdx };
    const { pad } = cluster;
    const written = group.map(({ head, replies }) =>
      writeThread({ ...head, hidden: { ...head.hidden, pad } }, replies, margin),
    );
    arrange(body, cluster, [...cluster.entries.map(({ thread }) => thread), ...written]);
  }
  document.clusters.forEach((old, index) => {
    if (old.touchesText) closeOff(body, clusters[index] as Cluster, old);
  });
  const kept = inOrder(clusters, fresh).filter((cluster) => cluster.entries.length > 0);
  const edited = { ...document, clusters: kept };
  if (placed.length > 0 && document.clusters.some((cluster) => isHandPlaced(body, cluster)))
    assertReadsBack(edited);
  return { document: edited, addedIds: placed.map(({ head }) => head.hidden.id) };
}

/** At one offset, a new cluster inside a list item goes before whatever follows that item. */
function inOrder(old: Cluster[], fresh: Cluster[]): Cluster[] {
  const byOffset = groupBy(old, ({ at }) => at);
  for (const cluster of fresh) {
    const others = byOffset.get(cluster.at) ?? [];
    const index = others.findIndex(({ depth }) => depth >= 0 && depth < cluster.depth);
    byOffset.set(cluster.at, others.toSpliced(index < 0 ? others.length : index, 0, cluster));
  }
  return [...byOffset].sort(([a], [b]) => a - b).flatMap(([, clusters]) => clusters);
}

interface Placed {
  slot: Slot;
  head: Parameters<typeof writeThread>[0];
  replies: readonly Reply[];
}

function place(body: Body, thread: NewThread, usedIds: Set<string>): Placed {
  const {
    target,
    reviewer,
    severity,
    offer,
    rule,
    key,
    by,
    status = "OPEN",
    replies = [],
  } = thread;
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
    // Two threads with the same words would get one id, so the second adds its place to the hash.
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
  return { slot, replies, head: { severity, reviewer, status, comment, offer, hidden } };
}

/** Threads that stand together line up, however an earlier release or a formatter indented them. */
function prefixIn({ entries }: Cluster, { indent }: Slot): string {
  const stored = entries.find(({ thread }) => thread.hidden)?.thread.raw ?? "";
  return /^ *>/.exec(stored)?.[0] ?? `${indent}>`;
}

function emptyCluster({ depth, eol, pad }: Slot, at: number): Cluster {
  const before = pad === "before" || pad === "both" ? eol : "";
  const after = pad === "after" || pad === "both" ? eol : "";
  return { at, depth, pad, before, after, entries: [] };
}

function reviseCluster(body: Body, cluster: Cluster, { revise, remove }: ThreadEdits): Cluster {
  const entries: Entry[] = [];
  let isRegraded = false;
  for (const { thread, gap, isAdrift } of cluster.entries) {
    if (remove?.has(thread.id)) continue;
    const revision = revise?.get(thread.id);
    const revised = revision
      ? reviseThread(thread, maskRevision(body, revision), cluster.pad, body.mdx)
      : thread;
    isRegraded ||= revised.severity !== thread.severity;
    entries.push({ thread: revised, gap: entries.length > 0 ? gap : "", isAdrift });
  }
  const revised = { ...cluster, entries };
  if (isRegraded)
    arrange(
      body,
      revised,
      entries.map(({ thread }) => thread),
    );
  return revised;
}

/** A new last line could run on into the author's text below it, so an empty quote line ends it. */
function closeOff(body: Body, cluster: Cluster, old: Cluster): void {
  const last = cluster.entries.at(-1);
  if (!last || last.thread.raw === old.entries.at(-1)?.thread.raw) return;
  const { raw } = last.thread;
  last.thread = {
    ...last.thread,
    raw: raw + threadPrefix(raw) + body.lines.endOf(body.lines.numberAt(cluster.at)),
  };
}

function maskRevision(body: Body, { comment, reply, ...rest }: Revision): Revision {
  return {
    ...rest,
    comment: comment && masked(body, comment),
    reply: reply && { ...reply, text: masked(body, reply.text) },
  };
}

function arrange(body: Body, cluster: Cluster, threads: Thread[]): void {
  const eol = body.lines.endOf(body.lines.numberAt(cluster.at) - 1);
  // Without blank lines, an empty quote line still keeps each thread a paragraph of its own.
  const isTight = cluster.depth < 0 || (cluster.depth > 0 && cluster.pad === "none");
  const adrift = new Set(
    cluster.entries.filter((each) => each.isAdrift).map(({ thread }) => thread),
  );
  cluster.entries = threads
    .toSorted((a, b) => rank(a.severity) - rank(b.severity) || compareText(a.reviewer, b.reviewer))
    .map((thread, index) => ({
      thread,
      isAdrift: adrift.has(thread),
      gap: index === 0 ? "" : (isTight ? threadPrefix(thread.raw) : "") + eol,
    }));
}
