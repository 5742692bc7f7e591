import { type Decision, isAlive, type JournalEvent } from "./journal.js";

/** One watched document's journal, and how the document stands. */
export interface History {
  events: readonly JournalEvent[];
  /** Its revision, unless it has an open thread or cannot be read. */
  approvable?: string;
}

const isDecision = (event: JournalEvent) => "revision" in event;

/** The processes that opened the document and never said that they had left. There can be several. */
export function openViewers(events: readonly JournalEvent[]): number[] {
  const pids = new Set<number>();
  for (const event of events) {
    if (event.type === "opened") pids.add(event.pid);
    if (event.type === "left") pids.delete(event.pid);
  }
  return [...pids];
}

/** The last decision since the document was last opened. */
export function decisionIn(
  events: readonly JournalEvent[],
): Extract<JournalEvent, { type: Decision }> | undefined {
  return events
    .slice(events.findLastIndex(({ type }) => type === "opened") + 1)
    .findLast(isDecision);
}

/** Whether a `watch` is running, or its agent is between two of them. One that died is neither. */
export function isWatched(events: readonly JournalEvent[], now: number): boolean {
  const last = events
    .slice(events.findLastIndex(({ type }) => type === "opened") + 1)
    .findLast(({ type }) => type === "watching" || type === "returning");
  return (
    (last?.type === "returning" && last.until > now) ||
    events.some((event) => event.type === "watching" && isAlive(event.pid))
  );
}

function unheard(events: readonly JournalEvent[], agent: string): JournalEvent[] {
  const start = events.findLastIndex(({ type }) => type === "opened");
  const told = events.findLast((event) => event.type === "delivered" && event.by === agent);
  return events.slice(Math.max(told?.type === "delivered" ? told.count : 0, start + 1));
}

/** `open` writes a folder's decision to one journal after another. Reported halfway, it would be reported twice. */
function isHalfWritten(histories: readonly History[]): boolean {
  const counts = new Map<string, number>();
  for (const { events } of histories) {
    for (const [index, event] of events.entries()) {
      if (event.type !== "opened" || !event.writer || !isAlive(event.pid)) continue;
      const own = events.slice(index + 1).filter(({ writer }) => writer === event.writer);
      // A file that was deleted and came back has been opened twice.
      if (own.some(({ type }) => type === "opened")) continue;
      const count = (event.round ?? 0) + own.filter(isDecision).length;
      if (count !== (counts.get(event.writer) ?? count)) return true;
      counts.set(event.writer, count);
    }
  }
  return false;
}

/**
 * What the agent has not yet heard about the documents as a whole, if it still holds.
 * `lacksApproved` says whether a document that was approved with them has been deleted.
 */
export function roundEvent(
  histories: readonly History[],
  agent: string,
  lacksApproved: () => boolean,
): { event?: Decision | "left"; isOpen: boolean } {
  const viewers = histories.flatMap(({ events }) => openViewers(events));
  const isOpen = viewers.some(isAlive);
  if (isHalfWritten(histories)) return { isOpen };
  const news = histories.map(({ events }) => unheard(events, agent));
  const decisions = news.map((events) => decisionIn(events)?.type);
  if (decisions.includes("changes-requested")) return { event: "changes-requested", isOpen };
  const isApproved = ({ events, approvable }: History): boolean => {
    const decision = decisionIn(events);
    return decision?.type === "approved" && decision.revision === approvable;
  };
  if (decisions.includes("approved") && histories.every(isApproved) && !lacksApproved())
    return { event: "approved", isOpen };
  const hasEnded = viewers.length > 0 || news.flat().some(({ type }) => type === "left");
  return { event: hasEnded && !isOpen ? "left" : undefined, isOpen };
}
