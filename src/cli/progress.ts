import type { Progress } from "../project/options.js";
import { oneLine, truncate } from "../support/text.js";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const MAX_ROWS = 12;

/** Runs `work` with a live row for each reviewer on a terminal, and quietly anywhere else. */
export async function withProgress<T>(
  work: (onProgress: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const stream = process.stderr;
  if (!stream.isTTY || process.env.TERM === "dumb") return work(() => {});
  const rows = new Map<string, Progress & { since: number }>();
  let drawn = 0;
  let frame = 0;
  const erase = (): string => (drawn > 0 ? `\u001b[${drawn}F\u001b[J` : "");
  const describe = ({
    path,
    reviewer,
    state,
    detail,
    since,
  }: Progress & { since: number }): string => {
    const mark = { waiting: "·", running: SPINNER[frame % SPINNER.length], done: "✓", failed: "✗" }[
      state
    ];
    const note =
      state === "running" ? `${Math.round((Date.now() - since) / 1000)} s` : (detail ?? state);
    return truncate(`${mark} ${reviewer.padEnd(24)} ${oneLine(path)}  ${oneLine(note)}`, 300);
  };
  const draw = (): void => {
    frame++;
    const lines = [...rows.values()]
      .slice(0, Math.min(MAX_ROWS, (stream.rows || 24) - 1))
      .map(describe);
    // With wrapping off, a row is one line whatever its width, so erasing can count on it.
    if (lines.length > 0 || drawn > 0)
      stream.write(`${erase()}\u001b[?7l${lines.map((line) => `${line}\n`).join("")}\u001b[?7h`);
    drawn = lines.length;
  };
  const timer = setInterval(draw, 100);
  try {
    return await work((progress) => {
      rows.set(`${progress.path} ${progress.reviewer}`, { ...progress, since: Date.now() });
      for (const [key, { state }] of rows)
        if (rows.size > MAX_ROWS && (state === "done" || state === "failed")) rows.delete(key);
    });
  } finally {
    clearInterval(timer);
    stream.write(erase());
  }
}
