import { openSync } from "node:fs";
import { ReadStream } from "node:tty";
import { UserError } from "../support/errors.js";
import type { OpenFeature } from "../ui/open-feature.js";
import type { Terminal } from "../ui/terminal/show.js";
import { loadModule } from "./modules.js";

/** With a plan on stdin the keys come from the terminal itself, and with stdout piped we draw on stderr. */
export function findTerminal(isPiped: boolean): Terminal {
  const stdout = [process.stdout, process.stderr].find((stream) => stream.isTTY);
  try {
    const stdin = isPiped && stdout ? new ReadStream(openSync("/dev/tty", "r")) : process.stdin;
    if (stdout && stdin.isTTY && process.env.TERM !== "dumb")
      return { stdin: stdin as NodeJS.ReadStream, stdout };
  } catch {
    // No controlling terminal.
  }
  throw new UserError(
    '--tui needs a terminal. Without one, use "spec-review open" for the browser, or "status", "reply" and "resolve".',
  );
}

export async function showInTerminal(feature: OpenFeature, terminal: Terminal): Promise<void> {
  // Ink reads these as it loads: in CI, it would draw only its last frame.
  Object.assign(process.env, { CI: "false", CONTINUOUS_INTEGRATION: "false" });
  if (process.env.NO_COLOR) process.env.FORCE_COLOR = "0";
  else if (terminal.stdout !== process.stdout) process.env.FORCE_COLOR ??= "1";
  await (
    await loadModule<typeof import("../ui/terminal/show.js")>("./ui/terminal.js")
  ).showInTerminal(feature, terminal);
}
