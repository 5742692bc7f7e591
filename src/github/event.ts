import { readJson } from "../files/json-file.js";
import { UserError } from "../support/errors.js";

export type Env = Record<string, string | undefined>;

/** Where this workflow run is. */
export interface Site {
  /** owner/name */
  repository: string;
  /** The repository's web page. */
  url: string;
  /** This run's web page. */
  runUrl?: string;
}

export interface PullRequest extends Site {
  number: number;
  baseSha: string;
  headSha: string;
  headRef: string;
  /** Why this run has no secrets and cannot write, if that is known before trying. */
  restriction?: string;
}

interface Side {
  sha?: string;
  ref?: string;
  repo?: { full_name?: string } | null;
}

const isCommit = (sha: string | undefined): sha is string => /^[0-9a-f]{40,64}$/.test(sha ?? "");

function siteOf(env: Env, repository: string): Site {
  const url = `${env.GITHUB_SERVER_URL || "https://github.com"}/${repository}`;
  return {
    repository,
    url,
    runUrl: env.GITHUB_RUN_ID ? `${url}/actions/runs/${env.GITHUB_RUN_ID}` : undefined,
  };
}

/** The commit that a merge queue is testing, if that is what started this run. */
export async function readMergeGroup(env: Env): Promise<(Site & { headSha: string }) | undefined> {
  const { GITHUB_EVENT_PATH: path, GITHUB_REPOSITORY: repository } = env;
  if (env.GITHUB_EVENT_NAME !== "merge_group" || !path || !repository) return undefined;
  const event = (await readJson(path, { cwd: "." })) as {
    merge_group?: { head_sha?: string };
  } | null;
  const headSha = event?.merge_group?.head_sha;
  return isCommit(headSha) ? { ...siteOf(env, repository), headSha } : undefined;
}

export async function readPullRequest(env: Env): Promise<PullRequest> {
  const { GITHUB_EVENT_PATH: path, GITHUB_REPOSITORY: repository } = env;
  if (env.GITHUB_EVENT_NAME === "pull_request_target") {
    throw new UserError(
      'pull_request_target would hand secrets to a review of a stranger\'s text. Use "on: pull_request".',
    );
  }
  const event = path ? await readJson(path, { cwd: "." }) : undefined;
  const pull = (
    event as { pull_request?: { number?: number; base?: Side; head?: Side } } | undefined
  )?.pull_request;
  const { number, base = {}, head = {} } = pull ?? {};
  if (!repository || !number || !isCommit(base.sha) || !isCommit(head.sha) || !head.ref) {
    throw new UserError(
      '"spec-review github" runs in GitHub Actions, on a pull request. Anywhere else, use "spec-review --since <ref> --format github".',
    );
  }
  const isFork = head.repo?.full_name?.toLowerCase() !== repository.toLowerCase();
  const restriction = isFork
    ? "it comes from a fork"
    : env.GITHUB_ACTOR === "dependabot[bot]"
      ? "Dependabot's runs get no secrets"
      : undefined;
  return {
    ...siteOf(env, repository),
    number,
    baseSha: base.sha,
    headSha: head.sha,
    headRef: head.ref,
    restriction,
  };
}
