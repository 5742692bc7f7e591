import type { Report } from "../src/index.js";
import { saysTheSame } from "../src/threads/similarity.js";

type Range = [first: number, last: number];

/** An entry of a set's index.json. */
export interface Defect {
  file: string;
  lines: Range;
  /** Other places where the same defect can fairly be reported. */
  also?: Range[];
  kind: string;
  what: string;
}

export interface Mark {
  file: string;
  line: number | null;
  /** Who said it, and what. */
  text: string;
}

export function marksAt(defect: Defect, marks: readonly Mark[]): Mark[] {
  const ranges = [defect.lines, ...(defect.also ?? [])];
  return marks.filter(
    ({ file, line }) =>
      file === defect.file &&
      ranges.some(([first, last]) => line !== null && line >= first && line <= last),
  );
}

export function marksOf({ files }: Report): Mark[] {
  return files.flatMap(({ path, threads }) =>
    threads.map(({ targetLine, severity, reviewer, rule, comment }) => ({
      file: path,
      line: targetLine,
      text: `${severity} ${rule ?? reviewer}: ${comment}`,
    })),
  );
}

/** A defect counts as found when a finding is on its lines. Whether it says the right thing takes reading. */
export function scoreMarks(
  defects: readonly Defect[],
  marks: readonly Mark[],
  files: readonly string[],
): Record<string, string> {
  const controls = files.filter((file) => !defects.some((defect) => defect.file === file));
  const mean = (among: readonly string[]): string =>
    (marks.filter(({ file }) => among.includes(file)).length / among.length).toFixed(1);
  return {
    "recall, by place": `${defects.filter((defect) => marksAt(defect, marks).length > 0).length} of ${defects.length}`,
    "findings a document": mean(files),
    ...(controls.length > 0 && { "findings a sound control": mean(controls) }),
  };
}

export function scoreModel(
  reports: readonly Report[],
  usage: Report["usage"],
  defects: readonly Defect[],
  marks: readonly Mark[],
): Record<string, string> {
  const files = reports.flatMap((report) => report.files);
  const threads = files.flatMap((file) =>
    file.threads
      .filter(({ rule }) => rule === null)
      .map((thread) => ({ ...thread, path: file.path })),
  );
  const alike = threads.filter((a, index) =>
    threads.slice(0, index).some((b) => a.path === b.path && saysTheSame(a.comment, b.comment)),
  );
  const surplus = defects.reduce(
    (sum, defect) => sum + Math.max(marksAt(defect, marks).length - 1, 0),
    0,
  );
  return {
    "quotes that anchor": `${threads.filter(({ targetLine }) => targetLine !== null).length} of ${threads.length}`,
    "duplicates, by wording": String(alike.length),
    "further findings on a defect's lines": String(surplus),
    "held back": String(reports.reduce((sum, { heldBack }) => sum + heldBack, 0)),
    calls: String(usage.calls),
    "tokens in, out": `${usage.inputTokens}, ${usage.outputTokens}`,
  };
}
