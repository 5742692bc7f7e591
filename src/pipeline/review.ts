import { join, resolve } from "node:path";
import pLimit from "p-limit";
import { discover, type InputError } from "./discover.js";
import type { ReviewOptions } from "./options.js";
import { buildReport, type FileReport, orInputError, type Report } from "./report.js";
import { reviewRound } from "./round.js";
import { openSession, type Session } from "./session.js";
import { resolveSettings } from "./settings.js";
import { fileSource, type Source } from "./source.js";

/** With several documents, each gets a folder of its own, named after its path. */
function commentsDirFor(path: string, count: number, { settings }: Session): string | undefined {
  if (!settings.commentsDir) return undefined;
  const folder = resolve(settings.cwd, settings.commentsDir);
  return count === 1
    ? folder
    : join(folder, path.replace(/\.\.\/|^\/|:/g, "_/").replace(/\.(?:md|markdown)$/i, ""));
}

export function reviewSource(
  source: Source,
  session: Session,
  count = 1,
): Promise<FileReport | InputError> {
  return orInputError(
    source.path,
    async () =>
      (
        await reviewRound(source, session, {
          commentsDir: commentsDirFor(source.path, count, session),
        })
      ).report,
  );
}

/**
 * Reviews files, folders and globs, and merges the comments into them. It rejects for bad options
 * or config; a bad file or a failed reviewer is in the report.
 */
export async function review(
  paths: string | readonly string[],
  options: ReviewOptions = {},
): Promise<Report> {
  const settings = await resolveSettings(options);
  const session = await openSession(settings);
  const found = await discover(typeof paths === "string" ? [paths] : paths, settings);
  // Enough documents in hand to keep every model slot busy, and no more in memory than that.
  const limit = pLimit(session.caller ? settings.concurrency + 1 : 1);
  const results = await limit.map(found.paths, (path) =>
    reviewSource(fileSource(path, settings), session, found.paths.length),
  );
  return buildReport([...found.errors, ...results], settings, session.caller);
}
