import type { Repository } from "../../project/code/repository.js";
import { isRemoval, speakerOf } from "../../prompting/answer.js";
import { checkEvidence } from "../../prompting/evidence-check.js";
import { holdBack } from "../../review/held-back.js";
import { groupBy } from "../../support/collections.js";
import { readComment } from "../../threads/comments.js";
import { ThreadLookup } from "../../threads/lookup.js";
import { merge } from "../../threads/merge.js";
import type { Named } from "../../threads/named.js";
import { documentOf, namedBy, withSiblings } from "../../threads/named.js";

import { type CommentFile, type MergedFiles, reviewersIn } from "./comment-file.js";

/** The document that an entry is for: by its path, and else by its quote or its thread. */
function pathOfEntry(
  entry: unknown,
  reviewer: string,
  documents: readonly Named[],
): string | undefined {
  const read = readComment(entry);
  if (typeof read === "string" || documents.length === 1) return documents[0]?.path;
  const { path: written } = entry as Record<string, unknown>;
  if (read.action === "add") return documentOf(documents, written, read.anchor).path;
  const holdsThread = ({ document }: Named): boolean =>
    typeof new ThreadLookup(document).own(reviewer, read.anchor, read.line) !== "string";
  const named = namedBy(documents, written).filter(holdsThread);
  const [first = documents[0], second] = named.length > 0 ? named : documents.filter(holdsThread);
  return second ? undefined : first?.path;
}

/** Of the entries that are skipped: one that cannot be read, or that reopens no thread and grades a defect. */
function mayBeFinding(entry: unknown): boolean {
  const read = readComment(entry);
  return typeof read === "string" ? !isRemoval(entry) : read.severity !== undefined;
}

export function mergeAsGiven(
  documents: readonly Named[],
  siblings: readonly Named[],
  files: readonly CommentFile[],
  repository: Repository | undefined,
): MergedFiles {
  const entries = files.flatMap((file, position) => {
    const reviewers = reviewersIn(file);
    return file.comments.map((given, index) => {
      const reviewer = speakerOf(given, reviewers);
      const read = readComment(given);
      const cites = typeof read !== "string" && read.action === "add" && read.evidence;
      const checked = cites ? checkEvidence(read, repository) : undefined;
      const path = pathOfEntry(given, reviewer, documents);
      const reason: string | undefined = path
        ? undefined
        : 'several documents have that thread: give "path"';
      return { position, index, reviewer, path, checked, entry: checked ?? given, reason };
    });
  });
  const byPath = groupBy(entries, ({ path }) => path);
  const merged = documents.map(({ path, document }) => {
    const own = byPath.get(path) ?? [];
    const reviews = [
      ...groupBy(
        own.filter(({ checked }) => !checked?.isRefuted),
        ({ reviewer }) => reviewer,
      ),
    ];
    const { rejected, ...result } = merge(
      document,
      reviews.map(([reviewer, all]) => ({ reviewer, comments: all.map(({ entry }) => entry) })),
      { path, files: withSiblings(documents, siblings) },
    );
    for (const { review, index, reason } of rejected)
      Object.assign(reviews[review]?.[1][index] ?? {}, { reason });
    const heldBack = own.flatMap(({ checked, reviewer }) =>
      checked?.isRefuted ? holdBack({ ...checked, reviewer }, "refuted") : [],
    );
    return { ...result, path, heldBack };
  });
  const faults = files.map((_, at) => {
    const skipped = entries
      .filter(({ position, reason }) => position === at && reason)
      .map(({ index, reason, entry }) => ({ entry, reason: `entry ${index + 1}: ${reason}` }));
    return {
      skipped: skipped.map(({ reason }) => reason),
      unread: skipped.find(({ entry }) => mayBeFinding(entry))?.reason,
    };
  });
  return { merged, faults };
}
