import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const graceful: (() => void)[] = [];

/** Lets a command end in its own way. A second signal still exits at once. */
export function onFirstSignal(handler: () => void): void {
  graceful.push(handler);
}

/** Leaves through `exit`, so that locks and child processes are cleaned up. No write is ever half done. */
export function exitOnSignals(): void {
  // With no listener of ours, the lock library would turn a write past the size limit into a kill.
  if (process.platform !== "win32") process.on("SIGXFSZ", () => {});
  for (const signal of SIGNALS) {
    process.on(signal, () =>
      (graceful.pop() ?? (() => process.exit(128 + constants.signals[signal])))(),
    );
  }
}
