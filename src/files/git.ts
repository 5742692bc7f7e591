import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../support/errors.js";

/** The top folder of the repository, worktree or submodule that holds a real path. */
export function repositoryAbove(path: string): string | undefined {
  if (existsSync(join(path, ".git"))) return path;
  return path === dirname(path) ? undefined : repositoryAbove(dirname(path));
}

export class Git {
  constructor(
    readonly cwd: string,
    readonly env: Record<string, string | undefined>,
  ) {}

  /** `output` is undefined if git fails, and `complaint` is what it said. */
  spawn(args: string[]): { status: number | null; output: Buffer | undefined; complaint: string } {
    const { status, stdout, stderr, error } = spawnSync("git", args, {
      cwd: this.cwd,
      env: this.env,
      maxBuffer: 1 << 28,
      stdio: ["ignore", "pipe", "pipe"],
    });
    return {
      status,
      output: status === 0 ? stdout : undefined,
      complaint: error ? "git is not installed" : stderr.toString().trim().slice(0, 1500),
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
    if (!output) throw new UserError(`git ${args[0]} failed: ${complaint}`);
    return output.toString().replace(/\n$/, "");
  }

  /** For commands given `-z`, which leave spaces and non-ASCII names as they are. */
  list(...args: string[]): string[] {
    return this.run(...args)
      .split("\0")
      .filter(Boolean);
  }

  /** Each path that a diff adds or changes, with its earlier path if it had one. */
  changes(...commits: string[]): Map<string, string | undefined> {
    const fields = this.list(
      "diff",
      "--name-status",
      "--find-renames",
      "--no-ext-diff",
      "-z",
      ...commits,
      "--",
    );
    const changed = new Map<string, string | undefined>();
    for (let index = 0; index < fields.length; ) {
      const [status = "", old = ""] = [fields[index++], fields[index++]];
      const path = status.startsWith("R") ? (fields[index++] ?? "") : old;
      if (status !== "D") changed.set(path, status === "A" ? undefined : old);
    }
    return changed;
  }

  /** The paths that a diff deletes, or renames to something else. */
  removals(commit: string): string[] {
    return this.list("diff", "--name-only", "--no-renames", "--diff-filter=D", "-z", commit, "--");
  }

  /** Why git will not work in this folder, in its own words; undefined if it will. */
  get refusal(): string | undefined {
    const { output, complaint } = this.spawn(["rev-parse", "--show-toplevel"]);
    return output ? undefined : complaint;
  }

  commitOf(ref: string): string | undefined {
    return this.attempt("rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`);
  }

  get isShallow(): boolean {
    return this.attempt("rev-parse", "--is-shallow-repository") === "true";
  }
}
