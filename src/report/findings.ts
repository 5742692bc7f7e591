import { relative, resolve } from "node:path";
import { findRoot, realPath, toPosix } from "../files/bounds.js";
import { blocks } from "../review/gate.js";
import type { Report } from "../review/report.js";
import type { ThreadInfo } from "../threads/list.js";
import { rank } from "../threads/thread.js";
import { offerSentences } from "./offers.js";

/** An open thread as other tools want it. */
export interface Finding {
  /** From the repository's root. */
  path: string;
  line: number;
  /** An error fails the gate. */
  level: "error" | "warning" | "note";
  ruleId: string;
  thread: ThreadInfo;
}

/** Turns a report's paths, which start from `cwd`, into paths from the repository's root. */
export function rootPathsFrom(cwd: string): (path: string) => string {
  const [root, start] = [findRoot(cwd), realPath(cwd)];
  return (path) => toPosix(relative(root, resolve(start, path)));
}

/** The gravest come first, since readers of these formats often keep only so many. */
export function openFindings({ files, failOn }: Report, cwd: string): Finding[] {
  const fromRoot = rootPathsFrom(cwd);
  return files
    .flatMap(({ path, threads }) =>
      threads
        .filter(({ status }) => status === "OPEN")
        .map(
          (thread): Finding => ({
            path: fromRoot(path),
            line: thread.targetLine ?? thread.line ?? 1,
            level: blocks(thread, failOn)
              ? "error"
              : thread.severity === "LOW"
                ? "note"
                : "warning",
            ruleId: thread.rule ?? thread.reviewer,
            thread,
          }),
        ),
    )
    .sort((a, b) => rank(a.thread.severity) - rank(b.thread.severity));
}

/** The comment, and then its edits or options in words, unless the reader is shown the fix itself. */
export function messageOf(
  { path, thread }: Pick<Finding, "path" | "thread">,
  isFixShown = false,
): string {
  return [thread.comment, ...(isFixShown ? [] : offerSentences(path, thread))].join("\n");
}

/** Why the review is incomplete, if it is. */
export function faultsOf({ files, errors }: Report): string[] {
  return [
    ...errors.map(({ message }) => message),
    ...files.flatMap(({ path, failures }) =>
      failures.map(({ reviewer, message }) => `${path}: ${reviewer} failed: ${message}`),
    ),
  ];
}
