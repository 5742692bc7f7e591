import type { HoldReason } from "../review/held-back.js";
import type { FileReport, Report } from "../review/report.js";
import { groupBy } from "../support/collections.js";
import { oneLine, plural, withCommas } from "../support/text.js";
import { isConfirmed } from "../threads/thread.js";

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
    .filter(
      (thread) => thread.status === "RESOLVED" && !thread.wontFix && !isConfirmed(thread),
    ).length;
  return count > 0
    ? `${plural(count, "thread")} marked resolved, which no reviewer has confirmed as fixed.`
    : undefined;
}

const SENT = { whole: "", excerpt: " (in part)", outline: " (outline)", omitted: " (not sent)" };

/** Each file that went to a model, once, as fully as any was given it. */
function filesSent({ files }: Report): FileReport["context"] {
  const fullness = Object.keys(SENT);
  const all = files.flatMap(({ sentAs, context }): FileReport["context"] =>
    sentAs ? [{ path: sentAs, kind: "spec", sent: "whole" }, ...context] : [],
  );
  return [...groupBy(all, ({ path }) => path).values()].flatMap(
    (items) => items.sort((a, b) => fullness.indexOf(a.sent) - fullness.indexOf(b.sent))[0] ?? [],
  );
}

export function sentLine(report: Report, verbose: boolean | undefined): string | undefined {
  const all = filesSent(report);
  // With no call, as when the cache answers, nothing left the machine.
  if (all.length === 0 || report.usage.calls === 0) return undefined;
  const count = (test: (item: (typeof all)[number]) => boolean): number => all.filter(test).length;
  const omitted = count(({ sent }) => sent === "omitted");
  const notes = Object.entries({
    "of code": count(({ kind }) => kind === "code"),
    "only as an outline": count(({ sent }) => sent === "outline"),
    "more did not fit": omitted,
  }).flatMap(([note, number]) => (number > 0 ? `${number} ${note}` : []));
  const head = `Sent ${plural(all.length - omitted, "file")}${notes.length > 0 ? ` (${notes.join(", ")})` : ""}`;
  const names = all.map(({ path, sent }) => path + SENT[sent]).join(", ");
  return verbose ? oneLine(`${head}: ${names}.`) : `${head}. --verbose lists them.`;
}

export function rulesOnlyLine({ files }: Report): string | undefined {
  const [first, ...more] = files.filter(({ rulesOnly }) => rulesOnly);
  const others = more.length > 0 ? ` and ${more.length} more` : "";
  return (
    first &&
    oneLine(`Only the rules read ${first.path}${others}. Name such a file to have a model read it.`)
  );
}

export function roundsTable({ files }: Report): string | undefined {
  const byRound = groupBy(
    files.flatMap(({ rounds = [] }) => rounds),
    ({ round }) => round,
  );
  if (byRound.size === 0) return undefined;
  const columns = ["fixed", "declined", "reopened", "added", "open", "tokens"] as const;
  const rows = [...byRound].map(([round, own]) => [
    String(round),
    ...columns.map((column) => withCommas(own.reduce((sum, each) => sum + each[column], 0))),
  ]);
  return [
    "Rounds, where round 0 is the first review:",
    ...[["round", ...columns], ...rows].map((row) => row.map((cell) => cell.padStart(9)).join("")),
    `Stopped: ${[...new Set(files.flatMap(({ stopped }) => stopped ?? []))].join("; ")}.`,
  ].join("\n");
}
