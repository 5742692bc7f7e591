import { fileSource } from "../project/source.js";
import type { Report } from "../review/report.js";
import { reviewAll } from "../review/review.js";
import { UserError } from "../support/errors.js";
import { ApiError } from "./api.js";
import {
  type ActionJob,
  type Delivered,
  fileGuide,
  offlineNotice,
  type Refused,
  supersededNotice,
} from "./delivery.js";
import { STATUS_NAME, setStatus, statusOf } from "./status.js";

const TRAILER = "Spec-Review: threads";
const MAX_PUSHES = 3;

/** Anyone can write our trailer, but only we can have set a finished status on the commit. */
async function wasReviewed({ api, pull }: ActionJob): Promise<boolean> {
  const statuses = await api.optional(
    api.list<{ context: string; state: string; creator?: { login: string } }>(
      `/repos/${pull.repository}/commits/${pull.headSha}/statuses`,
    ),
    "Earlier statuses could not be read, so the commit is reviewed afresh.",
    api.notes,
  );
  const self = await api.identity();
  const latest = statuses?.find(
    ({ context, creator }) => context === STATUS_NAME && creator?.login === self,
  );
  return latest?.state === "success" || latest?.state === "failure";
}

function pushRemedy(complaint: string): string {
  if (/GH006|GH013|protected branch|rule violation/i.test(complaint))
    return "Meet that rule, or pass the token of an App that may bypass it, or use mode: comment.";
  return /\b403\b|permission|write access/i.test(complaint)
    ? 'Grant "contents: write", or use mode: comment.'
    : "Run the job again, or use mode: comment.";
}

/** Pushes the threads as one commit. If the branch has moved, reviews its new head instead. */
async function reviewAndPush(job: ActionJob): Promise<{ report: Report; reviewed: string }> {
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
      // A plain push would bring back commits that were force-pushed away, or a deleted branch.
      const push = git.spawn([
        "push",
        `--force-with-lease=${branch}:${start}`,
        "origin",
        `HEAD:${branch}`,
      ]);
      if (!push.output) {
        const now = job.checkout.remoteHead();
        if (now === undefined)
          throw new UserError(
            `${job.pull.headRef} was deleted during the review, so nothing was pushed.`,
          );
        if (now === start)
          throw new UserError(
            `The push to ${job.pull.headRef} was refused. ${pushRemedy(push.complaint)} git said: ${push.complaint}`,
          );
        if (attempt === MAX_PUSHES)
          throw new UserError(
            `${job.pull.headRef} keeps moving, so nothing was pushed. The run for its latest commit will review it.`,
          );
        git.run("fetch", "--no-tags", "origin", branch);
        git.run("reset", "--hard", "FETCH_HEAD");
        continue;
      }
    }
    return { report, reviewed: start };
  }
}

export async function runCommitMode(job: ActionJob): Promise<Delivered | Refused> {
  const { api, pull, checkout } = job;
  const { headSha } = pull;
  if (!checkout.isHead()) {
    const report = await reviewAll(job.paths, await job.openSession({ dryRun: true }));
    return { report, notice: supersededNotice(pull) };
  }
  const isOwnCommit = job.checkout.git
    .run("log", "-1", "--format=%B")
    .split("\n")
    .includes(TRAILER);
  const isReviewed = isOwnCommit && (await wasReviewed(job));
  try {
    if (!isReviewed)
      await setStatus(api, pull, headSha, { state: "pending", description: "Reviewing…" });
  } catch (error) {
    if (error instanceof ApiError && error.isForbidden) return { refusal: error.message };
    throw error;
  }
  try {
    // Nothing is ever pushed on top of our own commit, so there can be no loop.
    const { report, reviewed } = isOwnCommit
      ? {
          report: await reviewAll(
            job.paths,
            await job.openSession({ dryRun: true, ...(isReviewed && { backend: "offline" }) }),
          ),
          reviewed: headSha,
        }
      : await reviewAndPush(job);
    const last = checkout.git.run("rev-parse", "HEAD");
    for (const sha of new Set([last, reviewed])) await setStatus(api, pull, sha, statusOf(report));
    if (reviewed !== headSha)
      await setStatus(api, pull, headSha, {
        state: "error",
        description: "The branch moved on during the review.",
      });
    return {
      report,
      notice: isReviewed ? undefined : offlineNotice(report),
      guide: fileGuide(pull, last),
    };
  } catch (error) {
    await api.optional(
      setStatus(api, pull, headSha, { state: "error", description: "The review did not finish." }),
      "The status is out of date.",
    );
    throw error;
  }
}
