import { writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { realPath, toPosix } from "../files/bounds.js";
import { updateText } from "../files/file.js";
import { assertUsable, isThere, logFor } from "../project/decision-log.js";
import type { Settings } from "../project/settings.js";
import type { Source } from "../project/source.js";
import { errorCode, fileError, naming } from "../support/errors.js";
import { plural } from "../support/text.js";
import { toEntries } from "../threads/decisions/entries.js";
import { appendToLog, identityOf, type LogEntry } from "../threads/decisions/log.js";
import { type Document, threadsOf } from "../threads/document.js";
import { editThreads } from "../threads/edit.js";
import type { Thread } from "../threads/thread.js";

export interface StripOptions {
  resolved?: boolean;
  keepDecisions?: boolean;
}

export interface StripResult {
  before: Document;
  document: Document;
  removed: Thread[];
  /** How many won't-fixes and decisions the removed threads held, and the log that has them now. */
  decisions: { count: number; log: string | null };
}

async function record(name: string, entries: LogEntry[], settings: Settings): Promise<void> {
  const cwd = realPath(settings.cwd);
  const file = resolve(cwd, name);
  assertUsable(file, name, settings);
  if (settings.dryRun) return;
  try {
    writeFileSync(file, "", { flag: "wx" });
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw fileError(name, "write", error);
  }
  await updateText(name, { cwd }, (text) => ({
    markdown: naming(name, () => appendToLog(text, entries)),
  }));
}

/** Removes a document's threads. The log is written first, so a crash between the two loses nothing. */
export async function strip(
  source: Source,
  settings: Settings,
  { resolved, keepDecisions = settings.project.values.keepDecisions }: StripOptions = {},
): Promise<StripResult> {
  const file = realPath(resolve(settings.cwd, source.path));
  const home = logFor(file, settings);
  const isKept = source.path !== "-" && (keepDecisions || isThere(home));
  const log = isKept ? toPosix(relative(realPath(settings.cwd), home)) : null;
  const isRemoved = ({ status }: Thread): boolean => !resolved || status === "RESOLVED";
  const recorded = new Set<string>();
  // The threads go only once all that they hold is recorded, with whatever was saved meanwhile.
  for (;;) {
    const { before, result } = await source.update((document) => {
      const removed = threadsOf(document).filter(isRemoved);
      const entries = toEntries(document, toPosix(relative(dirname(home), file)), isRemoved);
      const owed = log ? entries.filter((entry) => !recorded.has(identityOf(entry))) : [];
      const remove = new Set(owed.length > 0 ? [] : removed.map(({ id }) => id));
      return { document: editThreads(document, { remove }).document, removed, entries, owed };
    });
    const { document, removed, entries, owed } = result;
    if (!log || owed.length === 0) {
      const count = entries.length;
      return { before, document, removed, decisions: { count, log: count > 0 ? log : null } };
    }
    source.checkWritable();
    await record(log, owed, settings);
    for (const entry of owed) recorded.add(identityOf(entry));
  }
}

/** A warning for the file's report, if decisions went with its threads. */
export function droppedWarnings(
  path: string,
  { count, log }: StripResult["decisions"],
): { line: null; message: string }[] {
  if (count === 0 || log) return [];
  const remedy =
    path === "-"
      ? "Standard input has nowhere to keep them: name the file, with --keep-decisions."
      : 'To keep them, use "strip --keep-decisions", or set "keepDecisions" in the config.';
  const message = `this drops ${plural(count, "decision")} ("Won't fix" or "Decided"), so a later review may raise the same again. ${remedy}`;
  return [{ line: null, message }];
}
