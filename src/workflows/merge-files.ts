import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { readCompanion } from "../files/file.js";
import { parseJsonText } from "../files/json-file.js";
import { MAX_COMMENTS } from "../markdown/limits.js";
import { type ModelReply, readReply } from "../models/reply.js";
import { isRepository, Repository } from "../project/code/repository.js";
import type { Settings } from "../project/settings.js";
import type { Source } from "../project/source.js";
import { reviewerOfFile } from "../review/comment-files.js";
import { decide } from "../review/decide.js";
import type { HeldBack } from "../review/held-back.js";
import { holdBack } from "../review/held-back.js";
import { type Failure, type FileReport, reportFile } from "../review/report.js";
import { NO_JUDGEMENTS } from "../review/sameness.js";
import { besideNothing, modelThreads, readEntries, SAID_ELSEWHERE } from "../reviewers/answer.js";
import { checkEvidence } from "../reviewers/evidence-check.js";
import { UserError } from "../support/errors.js";
import { isRecord } from "../support/json.js";
import { readCitations } from "../threads/citations.js";
import { readComment } from "../threads/comments.js";
import type { Document } from "../threads/document.js";
import { applyPlan, type Changes, emptyPlan, merge } from "../threads/merge.js";

interface CommentFile {
  path: string;
  reviewer: string;
  comments: unknown[];
  reply?: ModelReply;
  failure?: string;
}

export interface MergeOptions {
  keep?: boolean;
  screen?: boolean;
}

interface MergedFiles {
  document: Document;
  changes: Changes;
  heldBack: HeldBack[];
  /** For each file, why entries were skipped, and why it is no finished review. */
  faults: { skipped: string[]; failure?: string }[];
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

/** A file that is missing is a slip of the user's; one that holds no answer is a failed reviewer. */
async function readCommentFile(path: string, settings: Settings): Promise<CommentFile> {
  const reviewer = reviewerOfFile(path);
  const text = await readCompanion(path, settings);
  // Agents save replies as they gave them, fence and all.
  const reply = readReply(text, "comments", "");
  if (typeof reply === "string")
    return { path, reviewer, comments: [], failure: explain(path, text, reply) };
  const comments = reply.entries;
  if (comments.length > MAX_COMMENTS)
    throw new UserError(`${path}: it is over the limit of ${MAX_COMMENTS} comments. Split it.`);
  const isUseless =
    comments.length > 0 && comments.every((entry) => typeof readComment(entry) === "string");
  return {
    path,
    reviewer,
    comments,
    reply,
    failure: isUseless ? `${path}: none of its entries can be used.` : undefined,
  };
}

/** Takes a refuted entry's place, so that the others keep their numbers. */
const REFUTED = {};

function mergeAsGiven(
  document: Document,
  files: readonly CommentFile[],
  repository: Repository | undefined,
): MergedFiles {
  const heldBack: HeldBack[] = [];
  const checked = files.map(({ reviewer, comments }) => ({
    reviewer,
    comments: comments.map((entry) => {
      const read = readComment(entry);
      if (typeof read === "string" || read.action !== "add" || !read.evidence) return entry;
      const finding = checkEvidence(read, repository);
      if (finding.isRefuted) heldBack.push(holdBack({ ...finding, reviewer }, "refuted"));
      return finding.isRefuted ? REFUTED : finding;
    }),
  }));
  const { rejected: skipped, ...merged } = merge(document, checked);
  const rejected = skipped.filter(
    ({ review, index }) => checked[review]?.comments[index] !== REFUTED,
  );
  const faults = files.map((_, position) => ({
    skipped: rejected
      .filter(({ review }) => review === position)
      .map(({ index, reason }) => `entry ${index + 1}: ${reason}`),
  }));
  return { ...merged, heldBack, faults };
}

/** The decision that a review makes, with no model to compare the findings. */
function mergeScreened(
  document: Document,
  files: readonly CommentFile[],
  { failOn, maxFindings }: Settings,
  repository: Repository | undefined,
): MergedFiles {
  const answers = files.map(({ reviewer: name, comments, reply }) => {
    const answer = readEntries(
      document,
      [{ name, threads: modelThreads(document, name) }],
      comments,
      repository,
    );
    if (reply && besideNothing(answer, reply) !== "harmless") answer.unread.push(SAID_ELSEWHERE);
    return { ...answer, reviewers: [name] };
  });
  const { plan, held } = decide(
    { document, seen: document, answers, rulePlan: emptyPlan(), failOn, maxFindings },
    NO_JUDGEMENTS,
  );
  const faults = answers.map(({ rejected, unread: [unread] }, position) => ({
    skipped: rejected,
    failure: unread && `${files[position]?.path}: ${unread}. Correct it, and merge it again.`,
  }));
  return { ...applyPlan(document, plan), heldBack: held, faults };
}

/** Merges comment files. Those that were merged whole are deleted, unless `keep` is set. */
export async function mergeFiles(
  source: Source,
  paths: readonly string[],
  settings: Settings,
  { keep, screen }: MergeOptions,
): Promise<FileReport> {
  const files = await Promise.all(
    [...new Set(paths)].map((path) => readCommentFile(path, settings)),
  );
  // Evidence is checked here, so nothing is sent and no consent is needed.
  const citesCode = files.some(({ comments }) =>
    comments.some((entry) => isRecord(entry) && readCitations(entry.evidence)),
  );
  const repository = citesCode && isRepository(settings) ? new Repository(settings) : undefined;
  const { before, result } = await source.update((document) =>
    screen
      ? mergeScreened(document, files, settings, repository)
      : mergeAsGiven(document, files, repository),
  );
  const failures: Failure[] = [];
  const warnings: FileReport["warnings"] = [];
  files.forEach(({ path, reviewer, failure: unreadable }, position) => {
    const { skipped = [], failure: unfinished } = result.faults[position] ?? {};
    const failure = unreadable ?? unfinished;
    for (const reason of skipped)
      warnings.push({ line: null, message: `${path}: skipped ${reason}.` });
    if (failure) failures.push({ reviewer, message: failure });
    if (failure || skipped.length > 0 || keep || settings.dryRun) return;
    try {
      rmSync(resolve(settings.cwd, path), { force: true });
    } catch {
      warnings.push({ line: null, message: `${path}: merged, but it could not be deleted.` });
    }
  });
  return reportFile(source.path, before, result.document, settings, {
    changes: result.changes,
    heldBack: result.heldBack,
    failures,
    warnings,
  });
}
