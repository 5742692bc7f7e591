import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { z } from "zod";
import { Git } from "../src/files/git.js";
import { shortDigest } from "../src/support/digest.js";
import { errorMessage, UserError } from "../src/support/errors.js";
import { SEVERITIES } from "../src/threads/thread.js";

const PLAN = z.object({
  repo: z.string().regex(/^[\w-]+\/[\w.-]+$/),
  commit: z.string().regex(/^[0-9a-f]{40}$/),
  plan: z.string(),
  defects: z.array(
    z.object({
      file: z.string(),
      severity: z.enum(SEVERITIES),
      what: z.string(),
      evidence: z.array(z.string()),
    }),
  ),
});
export type Plan = z.infer<typeof PLAN> & { name: string };

export function readPlans(file: string): Plan[] {
  try {
    return z
      .array(PLAN)
      .parse(JSON.parse(readFileSync(file, "utf8")))
      .map((plan) => ({
        ...plan,
        name: `${plan.repo.split("/")[1]}-${shortDigest(6, plan.commit + plan.plan)}`,
      }));
  } catch (error) {
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : errorMessage(error);
    throw new UserError(`${file}: ${cause}\nSee docs/quality.md for the form of --plans.`);
  }
}

/**
 * The folder is the same on every run, since the judge's prompt names it. It borrows the objects
 * and has no refs, so its log does not show how the work turned out.
 */
export function checkOut({ repo, commit, name }: Plan, repos: string): string {
  const env = { ...process.env, GIT_LFS_SKIP_SMUDGE: "1" };
  const source = resolve(repos, repo.replace("/", "+"));
  const origin = new Git(source, env);
  if (!existsSync(source) || !origin.commitOf(commit))
    throw new UserError(`${source}: commit ${commit} is not there. Clone ${repo} to that folder.`);
  const objects = resolve(source, origin.run("rev-parse", "--git-path", "objects"));
  const folder = join(tmpdir(), "spec-review-eval", name);
  const git = new Git(folder, env);
  const isReady =
    existsSync(join(folder, ".git")) &&
    git.commitOf("HEAD") === commit &&
    git.attempt("status", "--porcelain") === "";
  if (isReady) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  git.run("init", "--quiet");
  writeFileSync(join(folder, ".git/objects/info/alternates"), `${objects}\n`);
  git.run("checkout", "--quiet", "--detach", commit);
  return folder;
}
