import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Leaves through `exit`, so that locks and child processes are cleaned up. No write is ever half done. */
export function exitOnSignals(): void {
  // With no listener of ours, the lock library would turn a write past the size limit into a kill.
  if (process.platform !== "win32") process.on("SIGXFSZ", () => {});
  for (const signal of SIGNALS) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
}
