import type { Source } from "../project/source.js";
import { groupBy } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { threadsOf } from "../threads/document.js";
import { describeUnknownId } from "./thread-actions.js";

export interface ThreadsInFile {
  source: Source;
  ids: string[];
}

/**
 * Which of the documents at `path` holds each id. It throws unless exactly one does: ids are unique
 * only within a file, and a rule gives one defect the same id in every file.
 */
export async function findThreads(
  path: string,
  sources: readonly Source[],
  ids: readonly string[],
): Promise<ThreadsInFile[]> {
  const known: { id: string; source: Source }[] = [];
  for (const source of sources)
    for (const { id } of threadsOf(await source.read())) known.push({ id, source });
  const byId = groupBy(known, ({ id }) => id);
  const holderOf = (id: string): Source => {
    const holders = byId.get(id)?.map(({ source }) => source) ?? [];
    if (!holders[0]) throw new UserError(`${path}: ${describeUnknownId(id, [...byId.keys()])}`);
    if (holders.length > 1)
      throw new UserError(
        `${path}: the id "${id}" is in ${holders.map((each) => each.path).join(" and ")}. Name the file instead of the folder.`,
      );
    return holders[0];
  };
  return [...groupBy(ids, holderOf)].map(([source, own]) => ({ source, ids: own }));
}
