import { spawnSync } from "node:child_process";
import { UserError } from "../support/errors.js";

export class Git {
  constructor(
    readonly cwd: string,
    readonly env: Record<string, string | undefined>,
  ) {}

  private spawn(args: string[]): { output: Buffer | undefined; complaint: string } {
    const { status, stdout, stderr, error } = spawnSync("git", args, {
      cwd: this.cwd,
      env: this.env,
      maxBuffer: 1 << 28,
      stdio: ["ignore", "pipe", "pipe"],
    });
    return {
      output: status === 0 ? stdout : undefined,
      complaint: error ? "git is not installed" : stderr.toString().trim(),
    };
  }

  /** Undefined if git fails. */
  bytes(...args: string[]): Buffer | undefined {
    return this.spawn(args).output;
  }

  attempt(...args: string[]): string | undefined {
    return this.bytes(...args)
      ?.toString()
      .replace(/\n$/, "");
  }

  run(...args: string[]): string {
    const { output, complaint } = this.spawn(args);
    if (!output) throw new UserError(`git ${args[0]} failed: ${complaint.slice(0, 400)}`);
    return output.toString().replace(/\n$/, "");
  }

  /** For commands given `-z`, which leave spaces and non-ASCII names as they are. */
  list(...args: string[]): string[] {
    return this.run(...args)
      .split("\0")
      .filter(Boolean);
  }

  commitOf(ref: string): string | undefined {
    return this.attempt("rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`);
  }

  get isShallow(): boolean {
    return this.attempt("rev-parse", "--is-shallow-repository") === "true";
  }
}
