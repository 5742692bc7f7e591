import { fileSource } from "../project/source.js";
import { countsBySeverity, verdictOf } from "../report/summary.js";
import { EXIT } from "../review/gate.js";
import type { Report } from "../review/report.js";
import { reviewAll } from "../review/review.js";
import { reviewRound } from "../review/round.js";
import { UserError } from "../support/errors.js";
import { ApiError, optional } from "./api.js";
import { type Delivered, offlineNotice, type Run } from "./delivery.js";

const TRAILER = "Spec-Review: threads";
const CONTEXT = "spec-review";
const MAX_PUSHES = 3;

interface Status {
  state: string;
  description: string;
}

function setStatus({ api, pull }: Run, sha: string, status: Status): Promise<unknown> {
  return api.request("POST", `/repos/${pull.repository}/statuses/${sha}`, {
    context: CONTEXT,
    ...status,
  });
}

function statusOf(report: Report): Status {
  const state = report.passed ? "success" : report.exitCode === EXIT.blocked ? "failure" : "error";
  return { state, description: `${verdictOf(report)} ${countsBySeverity(report)}.`.slice(0, 140) };
}

/** Anyone can write our trailer, but only we can have set a finished status on the commit. */
async function wasReviewed({ api, pull }: Run): Promise<boolean> {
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
async function reviewAndPush(run: Run, touched: Set<string>): Promise<Report> {
  const { git } = run.checkout;
  const branch = `refs/heads/${run.pull.headRef}`;
  const session = await run.openSession({ dryRun: false });
  for (let attempt = 1; ; attempt++) {
    const start = git.run("rev-parse", "HEAD");
    const report = await reviewAll(run.paths, session, async (path, options) => {
      // The folder is new each run, so it must not be part of the document's name in the cache.
      const source = {
        ...fileSource(path, session.settings),
        id: `${run.pull.repository}#${run.pull.number} ${path}`,
      };
      return (await reviewRound(source, session, options)).report;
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
            `The push to ${run.pull.headRef} was refused. Grant "contents: write", or use mode: comment.`,
          );
        if (attempt === MAX_PUSHES)
          throw new UserError(
            `${run.pull.headRef} keeps moving, so nothing was pushed. The run for its latest commit will review it.`,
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
export async function runCommitMode(run: Run): Promise<Delivered | undefined> {
  const { headSha } = run.pull;
  const isOwnCommit = run.checkout.git
    .run("log", "-1", "--format=%B")
    .split("\n")
    .includes(TRAILER);
  const isReviewed = isOwnCommit && (await wasReviewed(run));
  try {
    if (!isReviewed) await setStatus(run, headSha, { state: "pending", description: "Reviewing…" });
  } catch (error) {
    if (error instanceof ApiError && error.isForbidden) return undefined;
    throw error;
  }
  const touched = new Set([headSha]);
  try {
    // Nothing is ever pushed on top of our own commit, so there can be no loop.
    const report = isOwnCommit
      ? await reviewAll(
          run.paths,
          await run.openSession({ dryRun: true, ...(isReviewed && { backend: "offline" }) }),
        )
      : await reviewAndPush(run, touched);
    for (const sha of [...touched].reverse()) await setStatus(run, sha, statusOf(report));
    return { report, notice: isReviewed ? undefined : offlineNotice(report) };
  } catch (error) {
    await optional(
      setStatus(run, headSha, { state: "error", description: "The review did not finish." }),
    );
    throw error;
  }
}
