import type { Body } from "../markdown/body.js";
import { countLineEnds } from "../markdown/lines.js";
import { countWhile } from "../support/collections.js";
import { splice } from "../support/splice.js";
import { isMarkerLine, readMarker } from "./syntax/marker.js";
import type { Padding, Thread } from "./thread.js";

export interface Entry {
  thread: Thread;
  /** The lines between the previous thread of the cluster and this one. */
  gap: string;
  /** Markdown does not show it as a blockquote. */
  isAdrift?: boolean;
}

/** Threads that follow one another in one place, with the blank lines that came with them. */
export interface Cluster {
  /** The start of the body line that it stands before. */
  at: number;
  /** The number of list items around it, or -1 inside anything else. */
  depth: number;
  pad: Padding;
  before: string;
  entries: Entry[];
  after: string;
  /** The author has typed on directly under it, with no blank line. */
  touchesText?: boolean;
}

export interface Warning {
  line: number;
  message: string;
}

/** A Markdown file taken apart into the author's text and the threads. `compose` rejoins it. */
export interface Document {
  /** Always ends in a line end, so that threads are whole lines everywhere. */
  body: Body;
  clusters: readonly Cluster[];
  bom: string;
  lacksFinalLineEnd: boolean;
  /** Lines of the body that look like a marker but are not one. */
  nearMarkers: readonly number[];
}

function clusterText({ before, entries, after }: Cluster): string {
  return before + entries.map(({ gap, thread }) => gap + thread.raw).join("") + after;
}

export function compose({ body, clusters, bom, lacksFinalLineEnd }: Document): string {
  const text = splice(
    body.text,
    clusters.map((cluster) => ({ start: cluster.at, end: cluster.at, text: clusterText(cluster) })),
  );
  return bom + (lacksFinalLineEnd ? text.slice(0, text.endsWith("\r\n") ? -2 : -1) : text);
}

export function withoutThreads(document: Document): Document {
  return { ...document, clusters: [] };
}

export function threadsOf(document: Document): Thread[] {
  return document.clusters.flatMap((cluster) => cluster.entries.map(({ thread }) => thread));
}

const NEAR_MARKER =
  'this looks like a thread but is not one. Start the line with "> **[SEVERITY | Reviewer | STATE]**", using CRITICAL, HIGH, MEDIUM or LOW, and OPEN or RESOLVED. Until then the gate does not count it.';

/** What is wrong with the way that a thread is typed, and the remedy. */
function damageOf({ thread, isAdrift }: Entry): string | undefined {
  const { raw, severity, reviewer, status } = thread;
  const marker = readMarker(raw);
  if (!marker?.severity)
    return "this thread's severity is mistyped, so it counts as CRITICAL. Write CRITICAL, HIGH, MEDIUM or LOW.";
  if (!marker.status)
    return "this thread's state is mistyped, so it counts as OPEN. Write OPEN or RESOLVED.";
  if (!isMarkerLine(raw))
    return `this thread's marker is damaged, but it still counts. Start the line with "> **[${severity} | ${reviewer} | ${status}]**".`;
  return isAdrift
    ? "this thread is indented too far, but it still counts. Line it up with the text above it, or put it in a code fence if it is an example."
    : undefined;
}

export function warningsOf(document: Document): Warning[] {
  const lines = new LineMap(document);
  const damaged = document.clusters
    .flatMap(({ entries }) => entries)
    .flatMap((entry) => {
      const message = damageOf(entry);
      return message ? [{ line: lines.threadLines.get(entry.thread.id) ?? 1, message }] : [];
    });
  return document.nearMarkers
    .map((line) => ({ line: lines.toFile(line), message: NEAR_MARKER }))
    .concat(damaged)
    .sort((a, b) => a.line - b.line);
}

/** Converts between lines of the body and lines of the file with its threads in. */
export class LineMap {
  readonly threadLines = new Map<string, number>();
  private readonly steps: { bodyLine: number; fileLine: number; shift: number }[] = [];

  constructor(private readonly document: Document) {
    let shift = 0;
    for (const cluster of document.clusters) {
      const bodyLine = document.body.lines.numberAt(cluster.at);
      const fileLine = bodyLine + shift;
      shift += countLineEnds(cluster.before);
      for (const { gap, thread } of cluster.entries) {
        shift += countLineEnds(gap);
        this.threadLines.set(thread.id, bodyLine + shift);
        shift += countLineEnds(thread.raw);
      }
      shift += countLineEnds(cluster.after);
      this.steps.push({ bodyLine, fileLine, shift });
    }
  }

  toFile(bodyLine: number): number {
    const passed = countWhile(this.steps, (step) => step.bodyLine <= bodyLine);
    return bodyLine + (this.steps[passed - 1]?.shift ?? 0);
  }

  fileLineAt(offset: number): number {
    return this.toFile(this.document.body.lines.numberAt(offset));
  }

  /** A line inside a cluster of threads gives the body line above the cluster. */
  toBody(fileLine: number): number {
    const step = this.steps[countWhile(this.steps, (each) => each.fileLine <= fileLine) - 1];
    return step ? Math.max(fileLine - step.shift, step.bodyLine - 1, 1) : fileLine;
  }
}
