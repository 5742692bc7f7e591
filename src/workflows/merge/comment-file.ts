import { readCompanion } from "../../files/file.js";
import { parseJsonText } from "../../files/json-file.js";
import { MAX_COMMENTS } from "../../markdown/limits.js";
import { readReply } from "../../models/reply.js";
import type { Settings } from "../../project/settings.js";
import { PANEL } from "../../prompting/prompt.js";
import { reviewerOfFile } from "../../review/comment-files.js";
import { UserError } from "../../support/errors.js";
import { isRecord } from "../../support/json.js";
import { readComment } from "../../threads/comments.js";
import { toName } from "../../threads/syntax/marker.js";

export interface CommentFile {
  path: string;
  reviewer: string;
  comments: unknown[];
  /** What stands around its JSON, and under other keys of it. */
  prose: string[];
  remarks: string[];
  failure?: string;
}

function explain(path: string, text: string, reason: string): string {
  try {
    parseJsonText(path, text);
    return `${path}: ${reason}. It must hold an array, or an object with a "comments" array.`;
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
}

/** Throws for a missing file. One that holds no comments in JSON counts as a failed reviewer. */
export async function readCommentFile(path: string, settings: Settings): Promise<CommentFile> {
  const reviewer = reviewerOfFile(path);
  const text = await readCompanion(path, settings);
  // Agents save replies as they gave them, fence and all.
  const reply = readReply(text, "comments", "");
  if (typeof reply === "string")
    return {
      path,
      reviewer,
      comments: [],
      prose: [],
      remarks: [],
      failure: explain(path, text, reply),
    };
  const comments = reply.entries;
  if (comments.length > MAX_COMMENTS)
    throw new UserError(`${path}: it is over the limit of ${MAX_COMMENTS} comments. Split it.`);
  const isUseless =
    comments.length > 0 && comments.every((entry) => typeof readComment(entry) === "string");
  return {
    path,
    reviewer,
    comments,
    prose: reply.prose,
    remarks: reply.remarks,
    failure: isUseless ? `${path}: none of its entries can be used.` : undefined,
  };
}

/** Whose comments a file holds. In the one that answers a `--quick` prompt, each entry says. */
export function reviewersIn({ reviewer, comments }: CommentFile): string[] {
  const named = comments.flatMap((entry) =>
    reviewer === PANEL && isRecord(entry) && typeof entry.reviewer === "string"
      ? toName(entry.reviewer) || []
      : [],
  );
  return [...new Set([reviewer, ...named])];
}
