import { spawn } from "@lydell/node-pty";
import headless from "@xterm/headless";
import { onTestFinished } from "vitest";
import { CLI, until } from "./workspace.js";

/** Runs a shell command in a pseudo-terminal, whose screen a terminal emulator keeps. `sr` is our CLI. */
export function inTerminal(space, command, { cols = 80, rows = 24 } = {}) {
  const emulator = new headless.Terminal({ cols, rows, allowProposedApi: true });
  const script = `sr() { "${process.execPath}" "${CLI}" "$@"; }; ${command}`;
  const pty = spawn("bash", ["-c", script], {
    cols,
    rows,
    cwd: space.dir,
    env: { ...space.env, TERM: "xterm-256color", CI: "true" },
  });
  const terminal = {
    emulator,
    pid: pty.pid,
    raw: "",
    screen: () =>
      Array.from({ length: emulator.rows }, (_, row) =>
        emulator.buffer.active.getLine(emulator.buffer.active.baseY + row)?.translateToString(true),
      ).join("\n"),
    type: (keys) => pty.write(keys),
    shows: (pattern) =>
      until(() => terminal.screen().match(pattern)).catch(() => {
        throw new Error(`The screen never showed ${pattern}:\n${terminal.screen()}`);
      }),
    /** Types, and waits for the result. */
    async press(keys, pattern) {
      pty.write(keys);
      await terminal.shows(pattern);
    },
    resize(newCols, newRows) {
      emulator.resize(newCols, newRows);
      pty.resize(newCols, newRows);
    },
  };
  pty.onData((data) => {
    terminal.raw += data;
    emulator.write(data);
  });
  // The whole group, or the program would see a hang-up and write to a folder that is being removed.
  onTestFinished(() => void process.kill(-pty.pid, "SIGKILL"));
  return terminal;
}
