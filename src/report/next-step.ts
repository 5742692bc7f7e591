import { posix } from "node:path";
import { toPosix } from "../files/bounds.js";
import { blocks, EXIT } from "../review/gate.js";
import type { FileReport, Report } from "../review/report.js";
import { oneLine } from "../support/text.js";
import type { ThreadInfo } from "../threads/list.js";
import { isDecided } from "../threads/thread.js";

/** An argument as it has to be typed into a POSIX shell. */
export function shellWord(text: string): string {
  const word = oneLine(text).replace(/^-/, "./-");
  return /^[\p{L}\p{N}_./@:+,-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The folder that holds one of several files and, beside or below it, all the others, as a feature's does. */
function sharedFolder(files: readonly FileReport[]): string | undefined {
  const folders = files.map(({ path }) => posix.dirname(toPosix(path)));
  const [top] = folders.toSorted((a, b) => a.length - b.length);
  const holdsAll = folders.every((folder) => `${folder}/`.startsWith(`${top}/`));
  return files.length > 1 && holdsAll ? top : undefined;
}

/** In the order in which they are best taken. */
const STEPS: { applies(thread: ThreadInfo): boolean; say(path: string): string }[] = [
  {
    applies: ({ edits }) => edits.length > 0,
    say: (path) => `spec-review accept ${path} --all (or some ids) makes the suggested edits`,
  },
  {
    applies: (thread) => thread.options.length > 0 && !isDecided(thread),
    say: (path) =>
      `spec-review decide ${path} <id> <number or words> answers a thread with options`,
  },
  {
    applies: isDecided,
    say: (path) => `spec-review fix ${path} writes the decisions into the text`,
  },
];

export function nextStep(report: Report): string | undefined {
  if (report.errors.length > 0 || report.exitCode === EXIT.reviewerFailed)
    return "Next: mend the cause given above, and run again.";
  if (report.dryRun && report.files.some(({ path, diff }) => diff && path !== "-"))
    return "Next: run again without --dry-run to write this.";
  const pathWith = (test: (thread: ThreadInfo) => boolean): string | undefined => {
    const file = report.files.find(
      ({ path, threads }) =>
        path !== "-" && threads.some((thread) => thread.status === "OPEN" && test(thread)),
    );
    return file && shellWord(sharedFolder(report.files) ?? file.path);
  };
  const steps = STEPS.flatMap(({ applies, say }) => {
    const path = pathWith(applies);
    return path ? say(path) : [];
  });
  const blocked = pathWith((thread) => blocks(thread, report.failOn));
  if (blocked)
    steps.push(
      `${steps.length > 0 ? "or " : ""}edit the text and review it again${report.backend === "offline" ? "" : " (fix does both)"}, or decline a thread with`,
      `spec-review resolve ${blocked} <id> --wontfix "reason"`,
    );
  return steps.length > 0 ? `Next: ${steps.join("\n      ")}` : undefined;
}
