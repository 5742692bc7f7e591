import pLimit from "p-limit";
import { loadContext } from "../project/context.js";
import type { InputError } from "../project/discover.js";
import { byFeature } from "../project/feature.js";
import type { ReviewOptions } from "../project/options.js";
import { selectDocuments } from "../project/selection.js";
import { resolveSettings } from "../project/settings.js";
import { fileSource, type Source } from "../project/source.js";
import { compose } from "../threads/document.js";
import { commentsDirFor } from "./comment-files.js";
import {
  buildReport,
  type FileReport,
  orInputError,
  type Report,
  withAgentsFound,
} from "./report.js";
import { type Reviewed, reviewRound, reviewTogether } from "./round.js";
import { RuleCache } from "./rule-cache.js";
import { openSession, type Session } from "./session.js";

/** Where a document is reviewed, if not in its own file, and how its report is then put right. */
export type OpenDocument = (
  path: string,
) => Promise<{ source: Source; toReport?(reviewed: Reviewed): FileReport }>;

/** With no model, a document that the rules have already seen needs no parsing. */
async function reviewByRules(path: string, session: Session): Promise<FileReport> {
  const source = fileSource(path, session.settings);
  const markdown = await source.peek();
  source.checkWritable();
  const cache = new RuleCache(path, session, await loadContext(path, session.settings));
  const known = cache.recall(markdown);
  if (known) return known;
  const { report, document } = await reviewRound(source, session, { context: cache.context });
  cache.keep(compose(document), report);
  return report;
}

/** Reviews the selected documents, a feature at a time. */
export async function reviewAll(
  inputs: readonly string[],
  session: Session,
  open?: OpenDocument,
): Promise<Report> {
  const { settings, caller } = session;
  const { paths, errors, skipped, baselineOf } = await selectDocuments(inputs, settings);
  const results = new Map<string, FileReport | InputError>();

  const reviewFeature = async (feature: readonly string[]): Promise<void> => {
    const documents = [];
    for (const path of feature) {
      const opened = await orInputError(path, async () => ({
        ...(open ? await open(path) : { source: fileSource(path, settings), toReport: undefined }),
        commentsDir: commentsDirFor(path, paths.length, settings),
        baseline: await baselineOf(path),
      }));
      if ("source" in opened) documents.push(opened);
      else results.set(path, opened);
    }
    const reviewed = await reviewTogether(documents, session);
    documents.forEach(({ source, toReport }, index) => {
      const each = reviewed[index] as Reviewed | InputError;
      results.set(source.path, "report" in each ? (toReport?.(each) ?? each.report) : each);
    });
  };

  const isCached =
    !open && settings.since === undefined && !settings.commentsDir && settings.cache !== false;
  const reviewEach = async (feature: readonly string[]): Promise<void> => {
    for (const path of feature) {
      if (isCached) results.set(path, await orInputError(path, () => reviewByRules(path, session)));
      else await reviewFeature([path]);
    }
  };

  const features = byFeature(paths, settings).map(({ paths: own, siblings }) => ({
    own,
    release: settings.shelf.reserve([...own, ...siblings]),
  }));
  // Enough documents in hand to keep every model slot busy, and no more in memory than that.
  await pLimit(caller ? settings.concurrency + 1 : 1).map(features, ({ own, release }) =>
    (caller ? reviewFeature(own) : reviewEach(own)).finally(release),
  );
  const all = [...errors, ...paths.flatMap((path) => results.get(path) ?? [])];
  return withAgentsFound({ ...buildReport(all, settings, caller), skipped }, settings);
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
