import type { ChildProcess } from "node:child_process";
import { basename } from "node:path";
import spawn from "cross-spawn";
import { parseArgsStringToArgv } from "string-argv";
import { digest } from "../support/digest.js";
import { errorCode, UserError } from "../support/errors.js";
import {
  type Completion,
  flatten,
  MAX_REPLY_BYTES,
  type Model,
  ModelError,
  type Request,
  replyTooLong,
} from "./model.js";

export interface CommandOptions {
  command: string;
  cwd: string;
  env: Record<string, string | undefined>;
}

const STDERR_KEPT = 2000;
const running = new Set<ChildProcess>();

/** Each command leads its own process group, so that its children die with it. */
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

export function commandModel({ command, cwd, env }: CommandOptions): Model {
  const [program, ...args] = parseArgsStringToArgv(command);
  if (!program)
    throw new UserError('--command is empty. Give a program, such as --command "claude -p".');
  const name = basename(program);

  const complete = ({ messages, signal }: Request): Promise<Completion> =>
    new Promise((resolve, reject) => {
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
        stop(
          new ModelError(
            `cannot run "${program}": ${cause}. Check --command; it runs without a shell.`,
            "final",
          ),
        );
      });
      child.stdout?.on("data", (chunk: Buffer) => {
        size += chunk.length;
        if (size > MAX_REPLY_BYTES) stop(replyTooLong());
        else stdout.push(chunk);
      });
      child.stderr?.on("data", (chunk: Buffer) => {
        stderr = (stderr + chunk.toString()).slice(-STDERR_KEPT);
      });
      // A leftover child would hold the pipes open, and "close" would never come.
      child.on("exit", () => killGroup(child));
      child.on("close", (code, killer) => {
        signal.removeEventListener("abort", onAbort);
        const text = Buffer.concat(stdout).toString();
        const lastWords = (stderr.trim() || text.trim()).split("\n").at(-1);
        const ending = killer ? `was killed by ${killer}` : `exited with status ${code}`;
        resolve({
          text,
          defect:
            code === 0 ? undefined : `"${name}" ${ending}${lastWords ? `: ${lastWords}` : ""}`,
        });
      });
      // A program may answer without reading all of its input.
      child.stdin?.on("error", () => {});
      child.stdin?.end(flatten(messages));
    });

  return { backend: "command", name, identity: digest("command", command), complete };
}
