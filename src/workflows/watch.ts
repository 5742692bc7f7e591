import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isInside, realPath } from "../files/bounds.js";
import { POLL_MS, stampOf } from "../files/stamp.js";
import { documentsAt } from "../project/documents-at.js";
import type { Settings } from "../project/settings.js";
import { fileSource } from "../project/source.js";
import type { Session } from "../review/session.js";
import { digest } from "../support/digest.js";
import { UserError } from "../support/errors.js";
import { masked } from "../threads/anchoring/masking.js";
import { type Document, LineMap, threadsOf } from "../threads/document.js";
import { describeThreads, type ThreadInfo } from "../threads/list.js";
import type { Thread } from "../threads/thread.js";
import { AUTHOR } from "../threads/thread.js";
import { approvedBy, type Decision, Journal } from "./journal.js";
import { decisionIn, type History, openViewers, roundEvent } from "./watch-event.js";

const LINES_AROUND = 3;
/** How long an agent still counts as listening once it has been given work, or has timed out. */
const ANSWERING_MS = 15 * 60_000;
const RESTARTING_MS = 60_000;

export interface WatchedThread extends ThreadInfo {
  path: string;
  /** The author's lines around the quoted text. */
  context: { line: number; text: string }[];
}

export interface Wake {
  event: Decision | "left" | "threads" | "timeout";
  /** Whether a person still has a document open. */
  isOpen: boolean;
  threads: WatchedThread[];
  /** Call it once the agent has really been told. */
  acknowledge(): void;
}

interface WatchedFile extends History {
  path: string;
  journal: Journal;
  stamp: string;
  /** The last text that could be read, which stands in while the file is half saved or has conflict markers. */
  document?: Document;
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

function withContext(
  { path, document }: WatchedFile,
  isWanted: (thread: Thread) => boolean,
): WatchedThread[] {
  const ids = new Set((document ? threadsOf(document) : []).filter(isWanted).map(({ id }) => id));
  if (!document || ids.size === 0) return [];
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
        path,
        context: numbers.map((line) => ({
          line: map.toFile(line),
          text: masked(document.body, lines.text(line).slice(0, 1000)),
        })),
      };
    });
}

function ignoreUserError(error: unknown): undefined {
  if (!(error instanceof UserError)) throw error;
}

/** The documents at `path` as they are now. Only those that have changed since `before` are read. */
async function poll(
  path: string,
  before: readonly WatchedFile[],
  settings: Settings,
  onError: (error: unknown) => undefined,
): Promise<WatchedFile[]> {
  const known = new Map(before.map((file) => [file.path, file]));
  const files: WatchedFile[] = [];
  for (const each of (await documentsAt(path, settings).catch(onError)) ?? []) {
    const last = known.get(each);
    const journal = last?.journal ?? new Journal(resolve(settings.cwd, each));
    // Read the journal first, or an approval could be paired with the text from before it.
    const events = journal.read();
    const stamp = stampOf(resolve(settings.cwd, each));
    if (stamp === last?.stamp) {
      files.push({ ...last, events });
      continue;
    }
    const fresh = await fileSource(each, settings).read().catch(onError);
    if (fresh && !last?.document) journal.append({ type: "watching", pid: process.pid });
    const isSettled = fresh && threadsOf(fresh).every(({ status }) => status !== "OPEN");
    const approvable = isSettled ? revisionOf(fresh) : undefined;
    files.push({
      path: each,
      journal,
      events,
      stamp,
      approvable,
      document: fresh ?? last?.document,
    });
  }
  return files;
}

/** Whether a document in `folder` that was approved together with these has been deleted. */
function lacksApproved(folder: string, files: readonly WatchedFile[]): boolean {
  const writers = new Set(files.map(({ events }) => decisionIn(events)?.writer));
  return [...new Set(files.map(({ journal }) => journal.root))]
    .flatMap((root) => approvedBy(root, writers))
    .some((file) => isInside(folder, file) && !existsSync(file));
}

function markDelivered({ journal, events }: WatchedFile, agent: string, isOpen: boolean): void {
  const crashed = isOpen ? [] : openViewers(events);
  for (const pid of crashed) journal.append({ type: "left", pid });
  journal.append({ type: "delivered", by: agent, count: events.length + crashed.length });
}

/**
 * Waits for a person, on a file or on all the documents of a folder. Unanswered threads are read
 * from the documents themselves, so none can be missed.
 */
export async function watch(
  path: string,
  agent: string,
  { settings, personas }: Session,
  seconds = Infinity,
): Promise<Wake> {
  const folder = realPath(resolve(settings.cwd, path));
  const others = new Set([agent, AUTHOR, ...personas.map(({ name }) => name)]);
  const deadline = Date.now() + seconds * 1000;
  let files = await poll(path, [], settings, (error) => {
    throw error;
  });

  for (; ; await sleep(POLL_MS)) {
    files = await poll(path, files, settings, ignoreUserError);
    const { event, isOpen } = roundEvent(files, agent, () => lacksApproved(folder, files));
    // A review that ended while the journals were being read would look like a crash.
    if (event && files.some(({ journal, events }) => journal.read().length !== events.length))
      continue;
    const threads = files.flatMap((file) =>
      withContext(file, (thread) =>
        event === "changes-requested" ? thread.status === "OPEN" : awaitsAgent(thread, others),
      ),
    );
    if (!event && threads.length === 0 && Date.now() < deadline) continue;
    return {
      event: event ?? (threads.length > 0 ? "threads" : "timeout"),
      isOpen,
      threads,
      acknowledge() {
        if (event) for (const file of files) markDelivered(file, agent, isOpen);
        if (!isOpen || event === "approved") return;
        const until = Date.now() + (event || threads.length > 0 ? ANSWERING_MS : RESTARTING_MS);
        for (const { journal } of files) journal.append({ type: "returning", until });
      },
    };
  }
}
