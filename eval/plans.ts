import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { z } from "zod";
import { Git } from "../src/files/git.js";
import { isFeatureRole } from "../src/layouts/layout.js";
import { byFeature } from "../src/project/by-feature.js";
import { featureOf } from "../src/project/feature.js";
import type { Settings } from "../src/project/settings.js";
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

// Without optional locks, `git status` leaves the index alone while other runs read it.
const ENV = { ...process.env, GIT_LFS_SKIP_SMUDGE: "1", GIT_OPTIONAL_LOCKS: "0" };

/** It borrows the objects and has no refs, so its log does not show how the work turned out. */
function create(folder: string, { repo, commit }: Plan, repos: string): void {
  const source = resolve(repos, repo.replace("/", "+"));
  const origin = new Git(source, ENV);
  if (!existsSync(source) || !origin.commitOf(commit))
    throw new UserError(`${source}: commit ${commit} is not there. Clone ${repo} to that folder.`);
  const objects = resolve(source, origin.run("rev-parse", "--git-path", "objects"));
  mkdirSync(dirname(folder), { recursive: true });
  const draft = mkdtempSync(`${folder}.`);
  try {
    const git = new Git(draft, ENV);
    git.run("init", "--quiet");
    writeFileSync(join(draft, ".git/objects/info/alternates"), `${objects}\n`);
    git.run("checkout", "--quiet", "--detach", commit);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    // Another run may have made the same checkout first.
    if (!existsSync(folder)) throw error;
  }
}

/** The folder is the same on every run, since prompts name it. Others read it, so it is never deleted. */
export function checkOut(plan: Plan, repos: string): string {
  const folder = join(tmpdir(), "spec-review-eval", plan.name);
  if (!existsSync(folder)) create(folder, plan, repos);
  const git = new Git(folder, ENV);
  if (git.commitOf("HEAD") !== plan.commit || git.attempt("status", "--porcelain") !== "")
    throw new UserError(
      `${folder}: it is not a clean checkout of ${plan.commit}. Undo the changes or delete it, and run again.`,
    );
  return folder;
}

export interface PlanFeature {
  /** What a user would name to have it all reviewed. */
  inputs: string[];
  /** The plan first. */
  documents: string[];
}

export function planFeature({ plan, repo }: Plan, settings: Settings): PlanFeature {
  if (!existsSync(join(settings.cwd, plan)))
    throw new UserError(
      `${plan}: it is not in that commit of ${repo}. Correct "plan" or "commit".`,
    );
  const place = featureOf(plan, settings);
  const siblings = (place?.siblings ?? []).filter(({ role }) => isFeatureRole(role));
  const documents = [plan, ...siblings.map(({ path }) => path)];
  const hasFolder = place?.layout.documents[place.role]?.some((glob) =>
    glob.includes("{feature}/"),
  );
  const folders = plan.split("/").slice(0, -1);
  const depth = hasFolder
    ? folders.findLastIndex((name) => name.endsWith(`${place?.feature}`)) + 1
    : 0;
  const own = documents.filter((path) => byFeature(documents, settings)[0]?.paths.includes(path));
  return { inputs: depth > 0 ? [folders.slice(0, depth).join("/")] : own, documents };
}
