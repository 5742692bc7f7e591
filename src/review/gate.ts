import { type FailOn, rank, type Severity, type Status, toSeverity } from "../threads/thread.js";

export const EXIT = { passed: 0, blocked: 1, badInput: 2, reviewerFailed: 3 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** A finding is serious if it is HIGH or graver, or would shut the gate. */
export function seriousFrom(failOn: FailOn): Severity {
  return failOn === "medium" ? "MEDIUM" : failOn === "low" ? "LOW" : "HIGH";
}

export function blocks(thread: { severity: Severity; status: Status }, failOn: FailOn): boolean {
  const threshold = toSeverity(failOn);
  return (
    thread.status === "OPEN" && threshold !== undefined && rank(thread.severity) <= rank(threshold)
  );
}
