import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { POLL_MS, stampOf } from "../files/stamp.js";
import { fileSource } from "../project/source.js";
import type { Session } from "../review/session.js";
import { AUTHOR } from "../reviewers/author/answers.js";
import { digest } from "../support/digest.js";
import { UserError } from "../support/errors.js";
import { masked } from "../threads/anchoring/masking.js";
import { type Document, LineMap, threadsOf } from "../threads/document.js";
import { describeThreads, type ThreadInfo } from "../threads/list.js";
import type { Thread } from "../threads/thread.js";
import { type Decision, isAlive, Journal, type JournalEvent } from "./journal.js";

const LINES_AROUND = 3;

export interface WatchedThread extends ThreadInfo {
  /** The author's lines around the quoted text. */
  context: { line: number; text: string }[];
}

export interface Wake {
  event: Decision | "left" | "threads" | "timeout";
  /** Whether a person still has the document open. */
  isOpen: boolean;
  threads: WatchedThread[];
  /** Call it once the agent has really been told. */
  acknowledge(): void;
}

export function revisionOf({ body }: Document): string {
  return digest(body.text).slice(0, 16);
}

function awaitsAgent(
  { status, reviewer, replies, hidden }: Thread,
  others: ReadonlySet<string>,
): boolean {
  const last = replies.at(-1);
  const isPersons = last !== undefined || !hidden || hidden.by === "person";
  return status === "OPEN" && isPersons && !others.has(last?.author ?? reviewer);
}

/** The processes that opened the document and never said that they had left. There can be several. */
function openViewers(events: readonly JournalEvent[]): number[] {
  const pids = new Set<number>();
  for (const event of events) {
    if (event.type === "opened") pids.add(event.pid);
    if (event.type === "left") pids.delete(event.pid);
  }
  return [...pids];
}

/** The round event that the agent has not heard of, if there is one that still holds. */
function roundEvent(
  events: readonly JournalEvent[],
  agent: string,
  document: Document,
): { event?: Decision | "left"; isOpen: boolean } {
  const start = events.findLastIndex(({ type }) => type === "opened");
  const isOpen = openViewers(events).some(isAlive);
  const told = events.findLast((event) => event.type === "delivered" && event.by === agent);
  const heard = told?.type === "delivered" ? told.count : 0;
  const news = events.slice(Math.max(heard, start + 1));
  const decision = news.findLast(({ type }) => type === "approved" || type === "changes-requested");
  if (decision?.type === "changes-requested") return { event: decision.type, isOpen };
  const isVoid =
    decision?.type !== "approved" ||
    decision.revision !== revisionOf(document) ||
    threadsOf(document).some(({ status }) => status === "OPEN");
  if (!isVoid) return { event: "approved", isOpen };
  const hasEnded = openViewers(events).length > 0 || news.some(({ type }) => type === "left");
  return { event: hasEnded && !isOpen ? "left" : undefined, isOpen };
}

function withContext(document: Document, ids: ReadonlySet<string>): WatchedThread[] {
  const map = new LineMap(document);
  const { lines } = document.body;
  return describeThreads(document)
    .filter(({ id }) => ids.has(id))
    .map((thread) => {
      const middle = map.toBody(thread.targetLine ?? thread.line ?? 1);
      const numbers = Array.from(
        { length: LINES_AROUND * 2 + 1 },
        (_, index) => middle - LINES_AROUND + index,
      ).filter((line) => line >= 1 && line <= lines.count);
      return {
        ...thread,
        context: numbers.map((line) => ({
          line: map.toFile(line),
          text: masked(document.body, lines.text(line).slice(0, 1000)),
        })),
      };
    });
}

/** Waits for a person. Unanswered threads are read from the document itself, so none can be missed. */
export async function watch(
  path: string,
  agent: string,
  { settings, personas }: Session,
  seconds = Infinity,
): Promise<Wake> {
  const file = resolve(settings.cwd, path);
  const source = fileSource(path, settings);
  const journal = new Journal(file);
  const others = new Set([agent, AUTHOR, ...personas.map(({ name }) => name)]);
  const deadline = Date.now() + seconds * 1000;
  let document = await source.read();
  journal.append({ type: "watching", pid: process.pid });

  for (let stamp = ""; ; await sleep(POLL_MS)) {
    if (stamp !== stampOf(file)) {
      stamp = stampOf(file);
      // While the file is half saved or has conflict markers, keep the last text that could be read.
      document = await source.read().catch((error: unknown) => {
        if (error instanceof UserError) return document;
        throw error;
      });
    }
    const events = journal.read();
    const { event, isOpen } = roundEvent(events, agent, document);
    const wanted = threadsOf(document).filter((thread) =>
      event === "changes-requested" ? thread.status === "OPEN" : awaitsAgent(thread, others),
    );
    if (!event && wanted.length === 0 && Date.now() < deadline) continue;
    const acknowledge = (): void => {
      if (!event) return;
      const crashed = isOpen ? [] : openViewers(events);
      for (const pid of crashed) journal.append({ type: "left", pid });
      journal.append({ type: "delivered", by: agent, count: events.length + crashed.length });
    };
    return {
      event: event ?? (wanted.length > 0 ? "threads" : "timeout"),
      isOpen,
      threads: withContext(document, new Set(wanted.map(({ id }) => id))),
      acknowledge,
    };
  }
}
