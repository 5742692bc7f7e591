import pLimit from "p-limit";
import { loadContext } from "../project/context.js";
import type { InputError } from "../project/discover.js";
import type { ReviewOptions } from "../project/options.js";
import { resolveSettings } from "../project/settings.js";
import type { Source } from "../project/source.js";
import { compose } from "../threads/document.js";
import { type Input, selectFeatures } from "./documents.js";
import {
  buildReport,
  type FileReport,
  orInputError,
  type Report,
  type Reviewed,
  withAgentsFound,
} from "./report.js";
import { reviewDocument, reviewFeature } from "./round.js";
import { RuleCache } from "./rule-cache.js";
import { openSession, type Session } from "./session.js";

/** Lets a caller review a copy of a document, such as one in memory, and adjust its report. */
export type OpenDocument = (
  path: string,
) => Promise<{ source: Source; toReport?(reviewed: Reviewed): FileReport }>;

/** With no model, a document that the rules have already seen needs no parsing. */
async function reviewByRules({ source }: Input, session: Session): Promise<FileReport> {
  const { path } = source;
  const markdown = await source.peek();
  source.checkWritable();
  const cache = new RuleCache(path, session, await loadContext(path, session.settings));
  const known = cache.recall(markdown);
  if (known) return known;
  const { report, document } = await reviewDocument({ source, context: cache.context }, session);
  cache.keep(compose(document), report);
  return report;
}

/** Reviews the selected documents, a feature at a time. */
export async function reviewAll(
  patterns: readonly string[],
  session: Session,
  open?: OpenDocument,
): Promise<Report> {
  const { settings, caller } = session;
  const { paths, features, errors, skipped } = await selectFeatures(patterns, settings);
  const results: (FileReport | InputError)[] = [];

  const reviewTogether = async (inputs: readonly Input[]): Promise<void> => {
    const opened: (Input & Awaited<ReturnType<OpenDocument>>)[] = [];
    for (const input of inputs) {
      const { path } = input.source;
      const each = await orInputError(path, async () => ({ ...input, ...(await open?.(path)) }));
      if ("source" in each) opened.push(each);
      else results.push(each);
    }
    for (const each of await reviewFeature(opened, session)) {
      if ("message" in each) results.push(each);
      else {
        const own = opened.find(({ source }) => source.path === each.report.path);
        results.push(own?.toReport?.(each) ?? each.report);
      }
    }
  };

  const isCached =
    !open && settings.since === undefined && !settings.commentsDir && settings.cache !== false;
  // The rules need no joint decision, so only one document at a time is held.
  const reviewEach = async (inputs: readonly Input[]): Promise<void> => {
    for (const input of inputs) {
      if (!isCached) await reviewTogether([input]);
      else results.push(await orInputError(input.source.path, () => reviewByRules(input, session)));
    }
  };

  const reserved = features.map(({ inputs, siblings }) => ({
    inputs,
    release: settings.documentCache.reserve([
      ...inputs.map(({ source }) => source.path),
      ...siblings,
    ]),
  }));
  // Load enough features at once to keep every model slot busy, and no more.
  await pLimit(caller ? settings.concurrency + 1 : 1).map(reserved, ({ inputs, release }) =>
    (caller ? reviewTogether(inputs) : reviewEach(inputs)).finally(release),
  );
  const order = new Map(paths.map((path, index) => [path, index]));
  results.sort((a, b) => (order.get(a.path) ?? paths.length) - (order.get(b.path) ?? paths.length));
  const report = buildReport([...errors, ...results], settings, caller);
  return withAgentsFound({ ...report, skipped }, settings);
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
