import { countsBySeverity, verdictOf } from "../report/summary.js";
import { EXIT } from "../review/gate.js";
import type { Report } from "../review/report.js";
import type { Api } from "./api.js";
import type { Site } from "./event.js";

export const STATUS_NAME = "spec-review";

export interface CommitStatus {
  state: "pending" | "success" | "failure" | "error";
  description: string;
}

export function setStatus(
  api: Api,
  site: Site,
  sha: string,
  { state, description }: CommitStatus,
): Promise<unknown> {
  return api.request("POST", `/repos/${site.repository}/statuses/${sha}`, {
    context: STATUS_NAME,
    state,
    description: description.slice(0, 140),
    target_url: site.runUrl,
  });
}

/** For runs whose token may be read-only. If it is, the reader learns why the merge still waits. */
export async function offerStatus(
  api: Api,
  site: Site,
  sha: string,
  status: CommitStatus,
): Promise<void> {
  await api.optional(
    setStatus(api, site, sha, status),
    `The status "${STATUS_NAME}" could not be set, so a rule that requires it will keep waiting. A fork's run can never set it: a maintainer can push the commits to a branch of this repository.`,
  );
}

export function statusOf(report: Report): CommitStatus {
  const state = report.passed ? "success" : report.exitCode === EXIT.blocked ? "failure" : "error";
  return { state, description: `${verdictOf(report)} ${countsBySeverity(report)}.` };
}
