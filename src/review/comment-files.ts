import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { Settings } from "../project/settings.js";
import { fileError, UserError } from "../support/errors.js";
import { quoteOf } from "../threads/anchoring/anchor.js";
import { masked } from "../threads/anchoring/masking.js";
import type { Comment } from "../threads/comments.js";
import { type Document, LineMap, threadsOf } from "../threads/document.js";
import type { ThreadUpdate } from "../threads/merge.js";
import { toName } from "../threads/syntax/marker.js";

const COMMENT_FILE = /^comments-(.+)\.json$/;

export function commentFileName(reviewer: string): string {
  return `comments-${reviewer}.json`;
}

export function reviewerOfFile(path: string): string {
  const reviewer = toName(COMMENT_FILE.exec(basename(path))?.[1] ?? "");
  if (!reviewer)
    throw new UserError(
      `${path}: its name does not say whose comments these are. Rename it to comments-<Reviewer>.json.`,
    );
  return reviewer;
}

/** With several documents, each gets a folder of its own, named after its path. */
export function commentsDirFor(
  path: string,
  count: number,
  settings: Settings,
): string | undefined {
  if (!settings.commentsDir) return undefined;
  const folder = resolve(settings.cwd, settings.commentsDir);
  return count === 1
    ? folder
    : join(folder, path.replace(/\.\.\/|^\/|:/g, "_/").replace(/\.md$/, ""));
}

/** Makes the folder, and deletes comment files that an earlier run left in it. */
export function clearCommentFiles(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    for (const name of readdirSync(folder)) if (COMMENT_FILE.test(name)) rmSync(join(folder, name));
  } catch (error) {
    throw fileError(folder, "write", error);
  }
}

/** A reviewer's part of an update, as the comment JSON that `merge` would need to carry it out. */
function toComments(document: Document, update: ThreadUpdate, reviewer: string): Comment[] {
  const { body } = document;
  const lines = new LineMap(document);
  const verdicts = threadsOf(document)
    .filter((thread) => thread.reviewer === reviewer)
    .flatMap(({ id: anchor, status }): Comment[] => {
      const { severity, comment, offer } = update.revise.get(anchor) ?? {};
      if (update.remove.has(anchor)) return [{ action: "remove", anchor }];
      const isChanged = update.revise.has(anchor) && (status === "RESOLVED" || comment);
      return isChanged
        ? [
            {
              action: "reopen",
              anchor,
              severity,
              comment: comment && masked(body, comment),
              ...offer,
            },
          ]
        : [];
    });
  const additions = update.add
    .filter((thread) => thread.reviewer === reviewer)
    .map(({ target, severity, comment, offer, rule, key }): Comment => {
      const where =
        typeof target === "string"
          ? { anchor: masked(body, target) }
          : { anchor: quoteOf(body, target).quote, line: lines.fileLineAt(target.start) };
      return {
        action: "add",
        ...where,
        severity,
        comment: masked(body, comment),
        rule,
        key,
        ...offer,
      };
    });
  return [...verdicts, ...additions];
}

export function writeCommentFiles(
  folder: string,
  document: Document,
  update: ThreadUpdate,
  reviewers: readonly string[],
): void {
  for (const reviewer of reviewers) {
    const path = join(folder, commentFileName(reviewer));
    try {
      writeFileSync(
        path,
        `${JSON.stringify({ comments: toComments(document, update, reviewer) }, null, 2)}\n`,
      );
    } catch (error) {
      throw fileError(path, "write", error);
    }
  }
}
