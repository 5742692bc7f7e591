import { readSiblings } from "../project/brief.js";
import { rootPathOf, type Settings, typedPathOf } from "../project/settings.js";
import { fileSource, type Source, updateTogether } from "../project/source.js";
import { UserError } from "../support/errors.js";
import type { Document } from "../threads/document.js";
import { EditBatch, OVERLAP } from "../threads/edits/batch.js";
import {
  type Held,
  openThreads,
  pathOfEdit,
  takeSuggestion,
} from "../threads/edits/suggestions.js";
import type { Named } from "../threads/named.js";

/** A document, and which of its threads are meant: with no `ids`, all that have a suggestion. */
export interface Chosen {
  source: Source;
  ids?: readonly string[];
}

export interface Accepted {
  source: Source;
  before: Document;
  after: Document;
  /** Its threads whose suggestions were taken. */
  ids: string[];
  /** Those that were not named, and were left since a graver thread's suggestion changes the same words. */
  overlapping: string[];
}

const ACCEPTED = "Accepted the suggestion.";

function suggestionsIn(file: Named, { source, ids }: Chosen): Held[] {
  const offered = openThreads([file]).filter(({ thread }) => thread.offer?.edits);
  const lacking = ids?.find((id) => !offered.some(({ thread }) => thread.id === id));
  if (lacking)
    throw new UserError(
      `${source.path}: ${lacking} is no open thread with a suggested edit. Edit the text yourself, or use "decide" or "fix".`,
    );
  return offered.filter(({ thread }) => ids?.includes(thread.id) ?? true);
}

/** The documents that hold the suggestions or are edited by them. An edit reaches no further than its feature. */
async function involved(chosen: readonly Chosen[], settings: Settings): Promise<Chosen[]> {
  const byPath = new Map(chosen.map((each) => [rootPathOf(each.source.path, settings), each]));
  const needed = new Set<string>();
  for (const [path, each] of byPath)
    for (const { thread } of suggestionsIn({ path, document: await each.source.read() }, each))
      for (const edit of [{}, ...(thread.offer?.edits ?? [])]) needed.add(pathOfEdit(path, edit));
  const holders = [...needed].flatMap((path) => byPath.get(path) ?? []);
  const siblings =
    holders.length < needed.size
      ? await readSiblings(
          holders.map(({ source }) => source.path),
          settings,
        )
      : [];
  const others = siblings
    .filter(({ path }) => needed.has(path) && !byPath.has(path))
    .map(({ path }) => ({ source: fileSource(typedPathOf(path, settings), settings), ids: [] }));
  return [...holders, ...others];
}

/** Makes the suggested edits and resolves their threads, in all the documents or, if one no longer fits, in none. */
export async function accept(
  chosen: readonly Chosen[],
  author: string,
  settings: Settings,
): Promise<Accepted[]> {
  const all = await involved(chosen, settings);
  const pathOf = ({ source }: Chosen): string => rootPathOf(source.path, settings);
  const { results } = await updateTogether(
    all.map(({ source }) => source),
    (before) => {
      const files = all.map((each, index) => ({
        path: pathOf(each),
        document: before[index] as Document,
      }));
      const batch = new EditBatch(files);
      const tried = openThreads(files).flatMap((held) => {
        const { ids, source } = all.find((each) => pathOf(each) === held.path) as Chosen;
        const { id, offer } = held.thread;
        if (!offer?.edits || (ids && !ids.includes(id))) return [];
        const fault = takeSuggestion(batch, held, { author, text: ACCEPTED });
        return { source, id, fault, isLeft: fault === OVERLAP && !ids };
      });
      const failed = tried.find(({ fault, isLeft }) => fault && !isLeft);
      if (failed) {
        const fitting = tried.filter(({ fault }) => !fault).map(({ id }) => id);
        throw new UserError(
          `${failed.source.path}: the suggestion of ${failed.id} no longer fits: ${failed.fault}. Nothing was changed. Edit the text yourself, or use "fix".${fitting.length > 0 ? ` These still fit: ${fitting.join(" ")}.` : ""}`,
        );
      }
      const documents = batch.documents();
      const results = all.map(({ source }, index): Accepted => {
        const own = tried.filter((each) => each.source === source);
        return {
          source,
          before: before[index] as Document,
          after: documents[index] as Document,
          ids: own.filter(({ fault }) => !fault).map(({ id }) => id),
          overlapping: own.filter(({ isLeft }) => isLeft).map(({ id }) => id),
        };
      });
      return { results, documents };
    },
  );
  return results;
}
