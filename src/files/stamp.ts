import { statSync } from "node:fs";

/** How often to look at a file. Polling, unlike a watch, outlives an editor that replaces the file. */
export const POLL_MS = 150;

/** Changes whenever the file does. */
export function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return "missing";
  }
}
