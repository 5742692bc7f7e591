import { readJson } from "../files/json-file.js";
import { UserError } from "../support/errors.js";

export type Env = Record<string, string | undefined>;

export interface PullRequest {
  /** owner/name */
  repository: string;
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
  const isCommit = (sha: string | undefined): sha is string => /^[0-9a-f]{40,64}$/.test(sha ?? "");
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
    repository,
    number,
    baseSha: base.sha,
    headSha: head.sha,
    headRef: head.ref,
    restriction,
  };
}
