import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { readSiblings } from "../../project/brief.js";
import { Repositories } from "../../project/code/repositories.js";
import { isRepository } from "../../project/code/repository.js";
import { readDecisions } from "../../project/decision-log.js";
import { rootPathOf, type Settings } from "../../project/settings.js";
import { updateTogether } from "../../project/source.js";
import { gradedIn } from "../../prompting/answer.js";
import type { Input } from "../../review/documents.js";
import { type Failure, type FileReport, reportFile, reportSiblings } from "../../review/report.js";
import { naming } from "../../support/errors.js";
import { isRecord } from "../../support/json.js";
import { readCitations } from "../../threads/citations.js";
import type { Document } from "../../threads/document.js";
import { type CommentFile, readCommentFile } from "./comment-file.js";
import { mergeEntries } from "./merge-entries.js";

export interface MergeOptions {
  keep?: boolean;
  screen?: boolean;
}

/** Why a comment file counts as a failed review. Plain `merge` ignores other JSON keys, unless they say "HIGH: …" or the like. */
function failureOf(
  file: CommentFile,
  unread: string | undefined,
  isScreened?: boolean,
): Failure | undefined {
  const { path, reviewer, failure, prose, remarks } = file;
  if (failure) return { reviewer, message: failure };
  if (unread) return { reviewer, message: `${path}: ${unread}. Correct it, and merge it again.` };
  if (prose.length === 0 && (isScreened ? remarks : gradedIn(remarks)).length === 0)
    return undefined;
  const message = `${path}: it has words outside "comments", which may report a defect. Make them a comment or delete them, and merge it again.`;
  return { reviewer, message, unsure: true };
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
  const repositories = citesCode && isRepository(settings) ? new Repositories(settings) : undefined;
  const repository = repositories?.of(rootPathOf(inputs[0]?.source.path ?? "", settings));
  // A finding with no path is looked for last in the files that no prompt showed.
  const sources = inputs
    .toSorted((a, b) => Number(a.isRulesOnly ?? false) - Number(b.isRulesOnly ?? false))
    .map(({ source }) => source);
  const hasEdits = files.some(({ comments }) =>
    comments.some((entry) => isRecord(entry) && entry.edits),
  );
  const siblings =
    screen || hasEdits
      ? await readSiblings(
          sources.map(({ path }) => path),
          settings,
        )
      : [];
  const shown = [
    ...sources.map(({ path }) => rootPathOf(path, settings)),
    ...siblings.map(({ path }) => path),
  ];
  const decisions = await readDecisions(screen ? shown : [], settings);
  const result = await updateTogether(sources, (before) => {
    const named = sources.map(({ path }, index) => ({
      path: rootPathOf(path, settings),
      document: before[index] as Document,
    }));
    const result = naming(sources.length === 1 ? (sources[0]?.path ?? "") : "the folder", () =>
      mergeEntries(
        named,
        files,
        { siblings, repository, recorded: decisions.entries, screen },
        settings,
      ),
    );
    return { ...result, before, documents: result.merged.map(({ document }) => document) };
  });
  const failures: Failure[] = [];
  const warnings: FileReport["warnings"] = [...decisions.warnings];
  files.forEach((file, position) => {
    const { path } = file;
    const { skipped = [], unread } = result.faults[position] ?? {};
    const failure = failureOf(file, unread, screen);
    for (const reason of skipped)
      warnings.push({ line: null, message: `${path}: skipped ${reason}.` });
    if (failure) failures.push(failure);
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
  const listed = await reportSiblings(result.shown, result.outcomes, settings);
  return [...(await Promise.all(reports)), ...listed.map(({ report }) => report)];
}
