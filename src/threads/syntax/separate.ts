import type { Nodes } from "mdast";
import { Body } from "../../markdown/body.js";
import { checkLimits } from "../../markdown/limits.js";
import { isBlank, Lines } from "../../markdown/lines.js";
import { childrenOf, spanOf } from "../../markdown/nodes.js";
import { countWhile } from "../../support/collections.js";
import { type Edit, splice } from "../../support/splice.js";
import { type Cluster, type Document, type Entry, LineMap } from "../document.js";
import type { Padding, Thread } from "../thread.js";
import { quotePrefix } from "./marker.js";
import { readThread } from "./read.js";
import { type Extent, isEmptyQuoteLine, scanThreads } from "./scan.js";

export interface SyntaxOptions {
  /** Read the text as MDX, and write hidden comments in its form. */
  mdx?: boolean;
}

type Group = [Extent, ...Extent[]];

/** Takes the threads out of a file. `compose` of the result is the file again, byte for byte. */
export function separate(markdown: string, { mdx = false }: SyntaxOptions = {}): Document {
  checkLimits(markdown, mdx);
  const bom = /^\ufeff*/.exec(markdown)?.[0] ?? "";
  let text = markdown.slice(bom.length);
  const lacksFinalLineEnd = text !== "" && !/[\r\n]/.test(text.slice(-1));
  const lines = new Lines(text + (lacksFinalLineEnd ? lastLineEnd(text) : ""));
  text = lines.slice(1, lines.count);

  const { extents, nearMarkers } = scanThreads(text, lines, mdx);
  const clusters: Cluster[] = [];
  const cuts: Edit[] = [];
  let removed = 0;
  let taken = 0;
  for (const group of groupAdjacent(extents, lines)) {
    const entries = readEntries(group, lines);
    const { first } = group[0];
    const { last } = group.at(-1) as Extent;
    const recorded = entries.find(({ thread }) => thread.hidden)?.thread.hidden?.pad;
    const owns = ownedBlanks(group, recorded, lines, taken);
    const start = lines.start(owns.before ? first - 1 : first);
    taken = owns.after ? last + 1 : last;
    const end = lines.start(taken + 1);
    clusters.push({
      at: start - removed,
      depth: depthOf(group[0], lines),
      pad: owns.before ? (owns.after ? "both" : "before") : owns.after ? "after" : "none",
      before: owns.before ? lines.slice(first - 1) : "",
      entries,
      touchesText:
        hasTextBelow(group.at(-1) as Extent, lines) && !quotePrefix(lines.text(last + 1)),
      after: owns.after ? lines.slice(last + 1) : "",
    });
    cuts.push({ start, end, text: "" });
    removed += end - start;
  }
  makeIdsUnique(clusters.flatMap((cluster) => cluster.entries.map(({ thread }) => thread)));
  const document = {
    body: new Body(splice(text, cuts), mdx),
    clusters,
    bom,
    lacksFinalLineEnd,
    nearMarkers,
  };
  if (nearMarkers.length === 0) return document;
  const map = new LineMap(document);
  return { ...document, nearMarkers: nearMarkers.map((line) => map.toBody(line)) };
}

function lastLineEnd(text: string): string {
  const index = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r"));
  return /\r\n$|\r$/.exec(text.slice(Math.max(index - 1, 0), index + 1))?.[0] ?? "\n";
}

function groupAdjacent(extents: Extent[], lines: Lines): Group[] {
  const groups: Group[] = [];
  for (const extent of extents) {
    const group = groups.at(-1);
    const previous = group?.at(-1);
    const isAdjacent =
      previous !== undefined &&
      previous.ancestors.at(-1) === extent.ancestors.at(-1) &&
      isBlank(lines.slice(previous.last + 1, extent.first - 1));
    if (isAdjacent) group?.push(extent);
    else groups.push([extent]);
  }
  return groups;
}

function readEntries(group: Group, lines: Lines): Entry[] {
  let previousLast = group[0].first - 1;
  return group.map((extent, index) => {
    let { last } = extent;
    if (index < group.length - 1) while (isEmptyQuoteLine(lines.text(last))) last--;
    const gap = lines.slice(previousLast + 1, extent.first - 1);
    previousLast = last;
    const thread = readThread(lines.slice(extent.first, last));
    return { gap, thread, isAdrift: extent.quote.type !== "blockquote" };
  });
}

function opensQuote({ first, quote }: Extent, lines: Lines): boolean {
  return lines.numberAt(spanOf(quote).start) === first;
}

function depthOf(extent: Extent, lines: Lines): number {
  const types = extent.ancestors.map((node) => node.type);
  const isPlain = types.every((type) => type === "root" || type === "list" || type === "listItem");
  return isPlain && extent.quote.type === "blockquote" && opensQuote(extent, lines)
    ? types.filter((type) => type === "listItem").length
    : -1;
}

function ownedBlanks(
  group: Group,
  recorded: Padding | undefined,
  lines: Lines,
  taken: number,
): { before: boolean; after: boolean } {
  const head = group[0];
  const tail = group.at(-1) as Extent;
  const isSpacer = opensQuote(head, lines) ? isBlank : isEmptyQuoteLine;
  const blankAbove = head.first - 1 > taken && isSpacer(lines.text(head.first - 1));
  const atEnd = tail.last === lines.count;
  const blankBelow = !atEnd && isBlank(lines.text(tail.last + 1));
  // A thread typed by hand takes one blank line with it, provided that another remains.
  const guess = head.first === 1 ? "after" : blankBelow || atEnd ? "before" : "none";
  const pad = recorded ?? guess;
  const before = blankAbove && (pad === "before" || pad === "both");
  const after = blankBelow && (pad === "after" || pad === "both");
  const leavesNoBlank =
    (before || after) && before === blankAbove && after === blankBelow && !atEnd;
  if (leavesNoBlank && wouldFuse(head, tail, lines))
    return { before: before && after, after: false };
  return { before, after };
}

function neighbour({ quote, ancestors }: Extent, step: number): Nodes | undefined {
  const siblings = childrenOf(ancestors.at(-1) as Nodes);
  return siblings[countWhile(siblings, (node) => spanOf(node).start < spanOf(quote).start) + step];
}

/** Its blockquote goes on past it. */
function hasTextBelow({ quote, last }: Extent, lines: Lines): boolean {
  return lines.lastFilledBefore(spanOf(quote).end) > last;
}

/** The author has since put text here that would run together without a blank line. */
function wouldFuse(head: Extent, tail: Extent, lines: Lines): boolean {
  const above = neighbour(head, -1)?.type;
  const below = neighbour(tail, 1);

  if (above !== "paragraph" && above !== "table") return false;
  if (hasTextBelow(tail, lines) || below?.type === "paragraph" || below?.type === "definition")
    return true;
  if (!below || above === "table") return false;
  const opening = lines.text(lines.numberAt(spanOf(below).start));
  return below.type === "heading"
    ? !/^\s*#/.test(opening)
    : below.type === "thematicBreak" && /^\s*-+\s*$/.test(opening);
}

/** Ids can clash: a git merge can copy a thread, and two typed by hand can have the same text. */
function makeIdsUnique(threads: Thread[]): void {
  const uses = new Map<string, number>();
  const stored = threads.filter((thread) => thread.hidden);
  for (const thread of [...stored, ...threads.filter((each) => !each.hidden)]) {
    const base = thread.id;
    while (uses.has(thread.id)) {
      const count = (uses.get(base) ?? 1) + 1;
      uses.set(base, count);
      thread.id = `${base}-${count}`;
    }
    uses.set(thread.id, 1);
  }
}
