import { CONFIG_NAME } from "../project/config.js";
import { isUnforeseen, REASONS, type Skipped } from "../project/skipped.js";
import type { FileReport, Report } from "../review/report.js";
import { groupBy } from "../support/collections.js";
import { oneLine, plural } from "../support/text.js";

const MAX_NAMED = 20;

function countOf(skipped: readonly Skipped[]): string {
  const folders = skipped.filter(({ path, files }) => path.endsWith("/") && !files).length;
  const files = skipped.reduce((sum, each) => sum + (each.files ?? 1), 0) - folders;
  const counts = [files > 0 && plural(files, "file"), folders > 0 && plural(folders, "folder")];
  return counts.filter(Boolean).join(" and ");
}

/** Counts by reason, in one line. Reviews do read the log of decisions, so "skipped" would mislead. */
export function skippedLine(all: readonly Skipped[]): string | undefined {
  const skipped = all.filter(({ reason }) => reason !== REASONS.log);
  const counts = [...groupBy(skipped, ({ reason }) => reason)].map(([reason, group]) =>
    reason === REASONS.noMatch
      ? `${plural(group.length, "pattern")} (no match)`
      : `${countOf(group)} (${reason})`,
  );
  return counts.length > 0 ? `Skipped ${counts.join(", ")}.` : undefined;
}

export function describeSkipped({ path, reason, files }: Skipped): string {
  return oneLine(`${path} (${files ? `${plural(files, "file")}, ` : ""}${reason})`);
}

/** The first few by name, in one line, for where there is no `--verbose`. */
export function skippedNames(skipped: readonly Skipped[], lead = "Skipped"): string | undefined {
  const named = skipped
    .toSorted((a, b) => Number(isUnforeseen(b)) - Number(isUnforeseen(a)))
    .slice(0, MAX_NAMED)
    .map(describeSkipped);
  const more = skipped.length > named.length ? `, and ${skipped.length - named.length} more` : "";
  return named.length > 0 ? `${lead} ${named.join(", ")}${more}.` : undefined;
}

export function includeWarnings(skipped: readonly Skipped[]): string[] {
  return skipped
    .filter(({ reason }) => reason === REASONS.noMatch)
    .map(
      ({ path }) =>
        `${CONFIG_NAME}: "${path}" in "include" matches no Markdown file. Correct it, or remove it.`,
    );
}

export function leftOutLine({ files }: Report): string | undefined {
  const all = files.flatMap(({ leftOut = [] }) => leftOut);
  const counts = [...groupBy(all, ({ kind }) => kind)].map(([kind, { length }]) =>
    kind === "data" ? `${plural(length, "run")} of encoded data` : plural(length, kind),
  );
  return all.length > 0 ? `Reviewers were not shown ${counts.join(" and ")}.` : undefined;
}

export function leftOutList({ path, leftOut = [] }: FileReport): string[] {
  return leftOut.map(
    ({ kind, line, characters }) =>
      `not shown ${oneLine(path)}:${line} (${kind}, ${plural(characters, "character")})`,
  );
}
