import { fileSource } from "../project/source.js";
import { countsBySeverity, verdictOf } from "../report/summary.js";
import { EXIT } from "../review/gate.js";
import type { Report } from "../review/report.js";
import { reviewAll } from "../review/review.js";
import { UserError } from "../support/errors.js";
import { ApiError, optional } from "./api.js";
import { type ActionJob, type Delivered, offlineNotice } from "./delivery.js";

const TRAILER = "Spec-Review: threads";
const CONTEXT = "spec-review";
const MAX_PUSHES = 3;

interface CommitStatus {
  state: string;
  description: string;
}

function setStatus({ api, pull }: ActionJob, sha: string, status: CommitStatus): Promise<unknown> {
  return api.request("POST", `/repos/${pull.repository}/statuses/${sha}`, {
    context: CONTEXT,
    ...status,
  });
}

function statusOf(report: Report): CommitStatus {
  const state = report.passed ? "success" : report.exitCode === EXIT.blocked ? "failure" : "error";
  return { state, description: `${verdictOf(report)} ${countsBySeverity(report)}.`.slice(0, 140) };
}

/** Anyone can write our trailer, but only we can have set a finished status on the commit. */
async function wasReviewed({ api, pull }: ActionJob): Promise<boolean> {
  const statuses = await optional(
    api.list<{ context: string; state: string; creator?: { login: string } }>(
      `/repos/${pull.repository}/commits/${pull.headSha}/statuses`,
    ),
  );
  const self = await api.identity();
  const latest = statuses?.find(
    ({ context, creator }) => context === CONTEXT && creator?.login === self,
  );
  return latest?.state === "success" || latest?.state === "failure";
}

/** Pushes the threads as one commit. If the branch has moved, reviews its new head instead. */
async function reviewAndPush(job: ActionJob, touched: Set<string>): Promise<Report> {
  const { git } = job.checkout;
  const branch = `refs/heads/${job.pull.headRef}`;
  const session = await job.openSession({ dryRun: false });
  for (let attempt = 1; ; attempt++) {
    const start = git.run("rev-parse", "HEAD");
    const report = await reviewAll(job.paths, session, async (path) => {
      // The folder is new each run, so it must not be part of the document's name in the cache.
      const source = {
        ...fileSource(path, session.settings),
        id: `${job.pull.repository}#${job.pull.number} ${path}`,
      };
      return { source };
    });
    const modified = new Set(git.list("diff", "--name-only", "-z"));
    const paths = report.files.map(({ path }) => path).filter((path) => modified.has(path));
    if (paths.length > 0) {
      git.run(
        "commit",
        "--message",
        "Update spec review threads",
        "--message",
        TRAILER,
        "--",
        ...paths,
      );
      if (git.attempt("push", "origin", `HEAD:${branch}`) === undefined) {
        git.run("fetch", "--no-tags", "origin", branch);
        if (git.commitOf("FETCH_HEAD") === start)
          throw new UserError(
            `The push to ${job.pull.headRef} was refused. Grant "contents: write", or use mode: comment.`,
          );
        if (attempt === MAX_PUSHES)
          throw new UserError(
            `${job.pull.headRef} keeps moving, so nothing was pushed. The run for its latest commit will review it.`,
          );
        git.run("reset", "--hard", "FETCH_HEAD");
        continue;
      }
    }
    touched.add(git.run("rev-parse", "HEAD"));
    return report;
  }
}

/** Resolves to undefined, before any model is paid, if the token turns out to be read-only. */
export async function runCommitMode(job: ActionJob): Promise<Delivered | undefined> {
  const { headSha } = job.pull;
  const isOwnCommit = job.checkout.git
    .run("log", "-1", "--format=%B")
    .split("\n")
    .includes(TRAILER);
  const isReviewed = isOwnCommit && (await wasReviewed(job));
  try {
    if (!isReviewed) await setStatus(job, headSha, { state: "pending", description: "Reviewing…" });
  } catch (error) {
    if (error instanceof ApiError && error.isForbidden) return undefined;
    throw error;
  }
  const touched = new Set([headSha]);
  try {
    // Nothing is ever pushed on top of our own commit, so there can be no loop.
    const report = isOwnCommit
      ? await reviewAll(
          job.paths,
          await job.openSession({ dryRun: true, ...(isReviewed && { backend: "offline" }) }),
        )
      : await reviewAndPush(job, touched);
    for (const sha of [...touched].reverse()) await setStatus(job, sha, statusOf(report));
    return { report, notice: isReviewed ? undefined : offlineNotice(report) };
  } catch (error) {
    await optional(
      setStatus(job, headSha, { state: "error", description: "The review did not finish." }),
    );
    throw error;
  }
}
