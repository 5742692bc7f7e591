import type { HoldReason } from "../review/held-back.js";
import type { FileReport, Report } from "../review/report.js";
import { groupBy } from "../support/collections.js";
import { oneLine, plural, withCommas } from "../support/text.js";

const HOLD_REASONS: Record<HoldReason, string> = {
  "low-confidence": "of low confidence",
  "unchanged-section": "in unchanged sections",
  repeat: "already raised",
  waiting: "waiting behind an open thread on the same words",
  duplicate: "joined to another reviewer's",
  refuted: "refuted by the document or the code",
  "over-cap": "over --max-findings",
};

export function heldBackLine({ files, heldBack }: Report): string | undefined {
  const byReason = groupBy(
    files.flatMap((file) => file.heldBack),
    ({ reason }) => reason,
  );
  const counts = [...byReason].map(([reason, held]) => `${held.length} ${HOLD_REASONS[reason]}`);
  return heldBack > 0
    ? `Held back ${plural(heldBack, "finding")}: ${counts.join(", ")}.`
    : undefined;
}

export function heldBackList({ path, heldBack }: FileReport): string[] {
  return heldBack.map(
    ({ severity, reviewer, reason, comment }) =>
      `${oneLine(path)}  held back (${HOLD_REASONS[reason]})  ${severity}  ${reviewer}\n  ${oneLine(comment)}`,
  );
}

/** The gate takes "resolved" at its word, so the report says how many it has taken. */
export function resolvedLine({ files }: Report): string | undefined {
  const count = files
    .flatMap(({ threads }) => threads)
    .filter(({ status, wontFix }) => status === "RESOLVED" && !wontFix).length;
  return count > 0
    ? `${plural(count, "thread")} marked resolved, which no reviewer has confirmed as fixed.`
    : undefined;
}

/** Each other file that a model was given, once, as fully as any was given it. */
export function contextLine({ files }: Report): string | undefined {
  const notes = { whole: "", excerpt: " (in part)", outline: " (outline)", omitted: " (not sent)" };
  const fullest = (items: FileReport["context"]): string | undefined =>
    Object.entries(notes).find(([sent]) => items.some((item) => item.sent === sent))?.[1];
  const named = [
    ...groupBy(
      files.flatMap(({ context }) => context),
      ({ path }) => path,
    ),
  ].map(([path, items]) => path + fullest(items));
  const subject = files.length === 1 ? ` for ${files[0]?.path}` : "";
  const checked = files
    .filter(({ context }) => context.some(({ kind }) => kind === "code"))
    .map(({ path }) => path);
  const code =
    files.length > 1 && checked.length > 0 ? ` The code went with ${checked.join(", ")}.` : "";
  return named.length > 0 ? oneLine(`Context${subject}: ${named.join(", ")}.${code}`) : undefined;
}

export function skippedLine({ skipped }: Report): string | undefined {
  const named = skipped.slice(0, 20).map(({ path, reason }) => `${path} (${reason})`);
  const more = skipped.length > named.length ? `, and ${skipped.length - named.length} more` : "";
  return named.length > 0
    ? oneLine(`Changed but not reviewed: ${named.join(", ")}${more}.`)
    : undefined;
}

export function roundsTable({ path, rounds, stopped }: FileReport): string | undefined {
  if (!rounds) return undefined;
  const columns = ["round", "fixed", "declined", "reopened", "added", "open", "tokens"] as const;
  const rows = [
    columns,
    ...rounds.map((round) =>
      columns.map((column) =>
        column === "tokens" && round.tokens === 0 ? "-" : withCommas(round[column]),
      ),
    ),
  ];
  return [
    `Rounds for ${oneLine(path)}, where round 0 is the first review:`,
    ...rows.map((row) => row.map((cell) => cell.padStart(9)).join("")),
    `Stopped: ${stopped}.`,
  ].join("\n");
}
