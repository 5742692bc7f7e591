import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { readCompanion } from "../files/file.js";
import { parseJsonText } from "../files/json-file.js";
import { MAX_COMMENTS } from "../markdown/limits.js";
import { readReply } from "../models/reply.js";
import type { Settings } from "../project/settings.js";
import type { Source } from "../project/source.js";
import { reviewerOfFile } from "../review/comment-files.js";
import { type Failure, type FileReport, reportFile } from "../review/report.js";
import { UserError } from "../support/errors.js";
import { readComment } from "../threads/comments.js";
import { merge } from "../threads/merge.js";

interface CommentFile {
  path: string;
  reviewer: string;
  comments: unknown[];
  failure?: string;
}

function explain(path: string, text: string): string {
  try {
    parseJsonText(path, text);
    return `${path}: it must hold an array, or an object with a "comments" array.`;
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

/** A file that is missing is a slip of the user's; one that holds no answer is a failed reviewer. */
async function readCommentFile(path: string, settings: Settings): Promise<CommentFile> {
  const reviewer = reviewerOfFile(path);
  const text = await readCompanion(path, settings);
  // Agents save replies as they gave them, fence and all.
  const comments = readReply(text, "comments", "");
  if (typeof comments === "string")
    return { path, reviewer, comments: [], failure: explain(path, text) };
  if (comments.length > MAX_COMMENTS)
    throw new UserError(`${path}: it is over the limit of ${MAX_COMMENTS} comments. Split it.`);
  const isUseless =
    comments.length > 0 && comments.every((entry) => typeof readComment(entry) === "string");
  return {
    path,
    reviewer,
    comments,
    failure: isUseless ? `${path}: none of its entries can be used.` : undefined,
  };
}

/** The merge pass alone. Files that were merged whole are deleted, unless `keep` is set. */
export async function mergeFiles(
  source: Source,
  paths: readonly string[],
  settings: Settings,
  keep: boolean,
): Promise<FileReport> {
  const files = await Promise.all(
    [...new Set(paths)].map((path) => readCommentFile(path, settings)),
  );
  const { before, result } = await source.update((document) => merge(document, files));
  const failures: Failure[] = [];
  const warnings: FileReport["warnings"] = [];
  files.forEach(({ path, reviewer, failure }, position) => {
    const rejected = result.rejected.filter(({ review }) => review === position);
    for (const { index, reason } of rejected)
      warnings.push({ line: null, message: `${path}: skipped entry ${index + 1}: ${reason}.` });
    if (failure) failures.push({ reviewer, message: failure });
    if (failure || rejected.length > 0 || keep || settings.dryRun) return;
    try {
      rmSync(resolve(settings.cwd, path), { force: true });
    } catch {
      warnings.push({ line: null, message: `${path}: merged, but it could not be deleted.` });
    }
  });
  return reportFile(source.path, before, result.document, settings, {
    changes: result.changes,
    failures,
    warnings,
  });
}
