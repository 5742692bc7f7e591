import type { ChildProcess } from "node:child_process";
import spawn from "cross-spawn";
import { errorCode } from "../support/errors.js";
import { MAX_REPLY_BYTES, ModelError, replyTooLong } from "./model.js";

export interface ProcessOptions {
  program: string;
  args: readonly string[];
  cwd: string;
  env: Record<string, string | undefined>;
  input: string;
  signal: AbortSignal;
  /** What to tell the user when the program cannot be started. */
  remedy?: string;
}

export interface ProcessResult {
  stdout: string;
  /** Only the end of a long output is kept. */
  stderr: string;
  code: number | null;
  signal: NodeJS.Signals | null;
}

const STDERR_KEPT = 64_000;
const running = new Set<ChildProcess>();

/** Each program leads its own process group, so that its children die with it. */
function killGroup(child: ChildProcess): void {
  if (!running.delete(child) || child.pid === undefined) return;
  try {
    if (process.platform === "win32")
      spawn.sync("taskkill", ["/pid", String(child.pid), "/t", "/f"]);
    else process.kill(-child.pid, "SIGKILL");
  } catch {
    // The whole group has already gone.
  }
}

process.once("exit", () => running.forEach(killGroup));

/** Runs a program without a shell. Rejects if it cannot start, prints too much or is aborted. */
export function runProcess(options: ProcessOptions): Promise<ProcessResult> {
  const { program, args, cwd, env, input, signal } = options;
  const { remedy = "Install it, or put it on the PATH." } = options;
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const child = spawn(program, args, { cwd, env, detached: process.platform !== "win32" });
    running.add(child);
    const stdout: Buffer[] = [];
    let size = 0;
    let stderr = "";
    const stop = (error: unknown): void => {
      killGroup(child);
      child.stdout?.destroy();
      child.stderr?.destroy();
      reject(error);
    };
    const onAbort = (): void => stop(signal.reason);
    signal.addEventListener("abort", onAbort, { once: true });
    child.on("error", (error) => {
      const cause = errorCode(error) === "ENOENT" ? "it was not found" : error.message;
      stop(new ModelError(`cannot run "${program}": ${cause}. ${remedy}`, "final"));
    });
    child.stdout?.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_REPLY_BYTES) stop(replyTooLong());
      else stdout.push(chunk);
    });
    child.stderr?.setEncoding("utf8").on("data", (chunk: string) => {
      stderr = (stderr + chunk).slice(-STDERR_KEPT);
    });
    // A leftover child would hold the pipes open, and "close" would never come.
    child.on("exit", () => killGroup(child));
    child.on("close", (code, killer) => {
      signal.removeEventListener("abort", onAbort);
      resolve({ stdout: Buffer.concat(stdout).toString(), stderr, code, signal: killer });
    });
    // A program may answer without reading all of its input.
    child.stdin?.on("error", () => {});
    child.stdin?.end(input);
  });
}
