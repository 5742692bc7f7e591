import pLimit from "p-limit";
import { loadContext } from "../project/context.js";
import type { InputError } from "../project/discover.js";
import type { ReviewOptions } from "../project/options.js";
import { selectDocuments } from "../project/selection.js";
import { resolveSettings } from "../project/settings.js";
import { fileSource } from "../project/source.js";
import { compose } from "../threads/document.js";
import { commentsDirFor } from "./comment-files.js";
import { buildReport, type FileReport, orInputError, type Report } from "./report.js";
import { type RoundOptions, reviewRound } from "./round.js";
import { RuleCache } from "./rule-cache.js";
import { openSession, type Session } from "./session.js";

export type ReviewFile = (path: string, options: RoundOptions) => Promise<FileReport>;

async function reviewInPlace(
  path: string,
  session: Session,
  options: RoundOptions,
): Promise<FileReport> {
  const { settings, caller } = session;
  const source = fileSource(path, settings);
  if (caller || options.baseline || options.commentsDir || settings.cache === false)
    return (await reviewRound(source, session, options)).report;

  const markdown = await source.peek();
  source.checkWritable();
  const cache = new RuleCache(path, session, await loadContext(path, settings));
  const known = cache.recall(markdown);
  if (known) return known;
  const { report, document } = await reviewRound(source, session, {
    context: cache.context,
  });
  cache.keep(compose(document), report);
  return report;
}

/** Reviews each selected document, by default in its own file. */
export async function reviewAll(
  inputs: readonly string[],
  session: Session,
  reviewFile: ReviewFile = (path, options) => reviewInPlace(path, session, options),
): Promise<Report> {
  const { settings, caller } = session;
  const { paths, errors, baselineOf } = await selectDocuments(inputs, settings);
  // Enough documents in hand to keep every model slot busy, and no more in memory than that.
  const limit = pLimit(caller ? settings.concurrency + 1 : 1);
  const reviewOne = (path: string): Promise<FileReport | InputError> =>
    orInputError(path, async () =>
      reviewFile(path, {
        commentsDir: commentsDirFor(path, paths.length, settings),
        baseline: await baselineOf(path),
      }),
    );
  return buildReport([...errors, ...(await limit.map(paths, reviewOne))], settings, caller);
}

/**
 * Reviews files, folders and globs, and merges the comments into them. It rejects for bad options
 * or config; a bad file or a failed reviewer is in the report.
 */
export async function review(
  paths: string | readonly string[],
  options: ReviewOptions = {},
): Promise<Report> {
  return reviewAll(
    typeof paths === "string" ? [paths] : paths,
    await openSession(await resolveSettings(options)),
  );
}
