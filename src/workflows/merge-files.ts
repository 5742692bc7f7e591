import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { readCompanion } from "../files/file.js";
import { parseJsonText } from "../files/json-file.js";
import { MAX_COMMENTS } from "../markdown/limits.js";
import { type ModelReply, readReply } from "../models/reply.js";
import { type Named, readSiblings } from "../project/brief.js";
import { isRepository, Repository } from "../project/code/repository.js";
import { documentOf, namedBy } from "../project/document-of.js";
import { rootPathOf, type Settings } from "../project/settings.js";
import { updateTogether } from "../project/source.js";
import { reviewerOfFile } from "../review/comment-files.js";
import { decide, type Outcome } from "../review/decide.js";
import type { Input } from "../review/documents.js";
import { siblingEvidence } from "../review/evidence.js";
import type { HeldBack } from "../review/held-back.js";
import { holdBack } from "../review/held-back.js";
import { type Failure, type FileReport, reportFile, reportSiblings } from "../review/report.js";
import { besideNothing, readEntries, SAID_ELSEWHERE, speakerOf } from "../reviewers/answer.js";
import { checkEvidence } from "../reviewers/evidence-check.js";
import { PANEL } from "../reviewers/prompt.js";
import { groupBy } from "../support/collections.js";
import { naming, UserError } from "../support/errors.js";
import { isRecord } from "../support/json.js";
import { readCitations } from "../threads/citations.js";
import { readComment } from "../threads/comments.js";
import { type Document, threadsOf } from "../threads/document.js";
import { ThreadLookup } from "../threads/lookup.js";
import { applyPlan, type Changes, emptyPlan, merge } from "../threads/merge.js";
import { toName } from "../threads/syntax/marker.js";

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
  merged: (Named & { changes: Changes; heldBack: HeldBack[] })[];
  /** For each comment file, why entries were skipped, and why it is no finished review. */
  faults: { skipped: string[]; failure?: string }[];
  siblings?: Parameters<typeof reportSiblings>;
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

/** Whose comments a file holds. In the one that answers a `--quick` prompt, each entry says. */
function reviewersIn({ reviewer, comments }: CommentFile): string[] {
  const named = comments.flatMap((entry) =>
    reviewer === PANEL && isRecord(entry) && typeof entry.reviewer === "string"
      ? toName(entry.reviewer) || []
      : [],
  );
  return [...new Set([reviewer, ...named])];
}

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

function mergeAsGiven(
  documents: readonly Named[],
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
    );
    for (const { review, index, reason } of rejected)
      Object.assign(reviews[review]?.[1][index] ?? {}, { reason });
    const heldBack = own.flatMap(({ checked, reviewer }) =>
      checked?.isRefuted ? holdBack({ ...checked, reviewer }, "refuted") : [],
    );
    return { ...result, path, heldBack };
  });
  const faults = files.map((_, at) => ({
    skipped: entries.flatMap(({ position, index, reason }) =>
      position === at && reason ? `entry ${index + 1}: ${reason}` : [],
    ),
  }));
  return { merged, faults };
}

/** The decision that a review makes, with no model to compare the findings. */
function mergeScreened(
  named: readonly Named[],
  siblings: readonly Named[],
  files: readonly CommentFile[],
  settings: Settings,
  repository: Repository | undefined,
): MergedFiles {
  const answers = files.map((file) => {
    // A panel's verdict need not say whose thread it is about.
    const owners =
      file.reviewer === PANEL ? named.flatMap(({ document }) => threadsOf(document)) : [];
    const reviewers = [
      ...new Set([...reviewersIn(file), ...owners.map(({ reviewer }) => reviewer)]),
    ];
    const answer = readEntries(named, reviewers, file.comments, repository);
    if (file.reply && besideNothing(answer, file.reply) !== "harmless")
      answer.unread.push(SAID_ELSEWHERE);
    return { ...answer, reviewers };
  });
  const own = named.map((each) => ({ ...each, seen: each.document, rulePlan: emptyPlan() }));
  const documents = [...own, ...siblingEvidence(siblings, own)];
  const { failOn, maxFindings } = settings;
  const outcomes = decide({ documents, answers, failOn, maxFindings }, []);
  const merged = named.map(({ path, document }) => {
    const { plan, held } = outcomes.get(path) as Outcome;
    return { ...applyPlan(document, plan), path, heldBack: held };
  });
  const faults = answers.map(({ rejected, unread: [unread] }, position) => ({
    skipped: rejected,
    failure: unread && `${files[position]?.path}: ${unread}. Correct it, and merge it again.`,
  }));
  return { merged, faults, siblings: [documents, outcomes, settings] };
}

/** Merges comment files. Those that were merged whole are deleted, unless `keep` is set. */
export async function mergeFiles(
  inputs: readonly Input[],
  paths: readonly string[],
  settings: Settings,
  { keep, screen }: MergeOptions,
): Promise<FileReport[]> {
  const files = await Promise.all(
    [...new Set(paths)].map((path) => readCommentFile(path, settings)),
  );
  // Evidence is checked here, so nothing is sent and no consent is needed.
  const citesCode = files.some(({ comments }) =>
    comments.some((entry) => isRecord(entry) && readCitations(entry.evidence)),
  );
  const repository = citesCode && isRepository(settings) ? new Repository(settings) : undefined;
  // A finding with no path is looked for last in the files that no prompt showed.
  const sources = inputs
    .toSorted((a, b) => Number(a.isRulesOnly ?? false) - Number(b.isRulesOnly ?? false))
    .map(({ source }) => source);
  const siblings = screen
    ? await readSiblings(
        sources.map(({ path }) => path),
        settings,
      )
    : [];
  const result = await updateTogether(sources, (before) => {
    const named = sources.map(({ path }, index) => ({
      path: rootPathOf(path, settings),
      document: before[index] as Document,
    }));
    const result = naming(sources.length === 1 ? (sources[0]?.path ?? "") : "the folder", () =>
      screen
        ? mergeScreened(named, siblings, files, settings, repository)
        : mergeAsGiven(named, files, repository),
    );
    return { ...result, before, documents: result.merged.map(({ document }) => document) };
  });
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
  const reports = result.merged.map(({ document, changes, heldBack }, index) =>
    reportFile(sources[index]?.path ?? "", result.before[index] as Document, document, settings, {
      changes,
      heldBack,
      ...(index === 0 && { failures, warnings }),
    }),
  );
  const listed = result.siblings ? await reportSiblings(...result.siblings) : [];
  return [...(await Promise.all(reports)), ...listed.map(({ report }) => report)];
}
