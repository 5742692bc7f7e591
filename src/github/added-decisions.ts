import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { decodeRoughly } from "../files/encoding.js";
import { readText } from "../files/file.js";
import { orInputError } from "../review/report.js";
import { isDecisionLog, type LogEntry, readLog } from "../threads/decisions/log.js";
import type { Checkout } from "./checkout.js";
import type { PullRequest } from "./event.js";

/** Each with its `file` from the root. */
function entriesIn(log: string, text: string): LogEntry[] {
  return readLog(text).entries.map((entry) => ({
    ...entry,
    file: posix.join(posix.dirname(log), entry.file),
  }));
}

/** The log entries that a pull request adds. An edited one counts, since it may now cover other words. */
export async function addedDecisions(
  { git, folder }: Checkout,
  { baseSha, headSha }: PullRequest,
): Promise<LogEntry[]> {
  const start = git.attempt("merge-base", baseSha, headSha) ?? baseSha;
  const changes = git.changes(start, headSha);
  const renames = new Map([...changes].map(([path, old]) => [old, path]));
  const added: LogEntry[] = [];
  for (const [path, old] of changes) {
    if (!isDecisionLog(path, (each) => existsSync(join(folder, each)))) continue;
    const now = await orInputError(path, () => readText(path, { cwd: folder }));
    if (!("text" in now)) continue;
    const bytes = old && git.bytes("cat-file", "blob", `${start}:${old}`);
    const wasLog =
      old && isDecisionLog(old, (each) => Boolean(git.bytes("cat-file", "-e", `${start}:${each}`)));
    const known = new Set(
      (bytes && wasLog ? entriesIn(old, decodeRoughly(bytes) ?? "") : []).map((entry) =>
        JSON.stringify({ ...entry, file: renames.get(entry.file) ?? entry.file }),
      ),
    );
    added.push(...entriesIn(path, now.text).filter((entry) => !known.has(JSON.stringify(entry))));
  }
  return added;
}
