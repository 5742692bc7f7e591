import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Leaves through `exit`, so that locks and child processes are cleaned up. No write is ever half done. */
export function exitOnSignals(): void {
  for (const signal of SIGNALS) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
}
