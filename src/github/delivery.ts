import type { Guide } from "../report/markdown.js";
import { code, text } from "../report/markdown-nodes.js";
import type { Report } from "../review/report.js";
import type { Session } from "../review/session.js";
import type { LogEntry } from "../threads/decisions/log.js";
import type { Api } from "./api.js";
import type { Checkout } from "./checkout.js";
import type { PullRequest } from "./event.js";

/** What each mode of delivery works with. */
export interface ActionJob {
  api: Api;
  pull: PullRequest;
  checkout: Checkout;
  paths: readonly string[];
  /** What the pull request adds to the logs of decisions. */
  decisions: readonly LogEntry[];
  /** Opened late, so that a token that cannot write is noticed before a key that is missing. */
  openSession(options: { dryRun: boolean; backend?: "offline" }): Promise<Session>;
}

export interface Delivered {
  report: Report;
  /** Replaces the verdict. */
  headline?: string;
  /** Something that readers must not miss. */
  notice?: string;
  /** The findings are on the pull request as comments. */
  isCommented?: boolean;
  /** Where each finding is, and what to do about it. */
  guide?: Guide;
  decisions?: readonly LogEntry[];
}

/** The token turned out to be unable to write, before any model was paid. */
export interface Refused {
  refusal: string;
}

export function supersededNotice({ headSha }: PullRequest): string {
  return `${headSha.slice(0, 7)} is no longer the head of the branch, so nothing was written to the pull request. This result is for that commit alone: see the newest run.`;
}

/** For findings that the pull request's comments do not hold, with lines as at `sha`. */
export function fileGuide({ url }: PullRequest, sha: string): Guide {
  return {
    linkTo: (path, { targetLine, line }) =>
      `${url}/blob/${sha}/${path.split("/").map(encodeURIComponent).join("/")}?plain=1#L${targetLine ?? line ?? 1}`,
    advice: [
      text("Fix a finding and push. To decline one, run "),
      code("spec-review"),
      text(" on the file if its thread is not there yet, reply "),
      code("Won't fix: reason"),
      text(" in the thread, and push that. Each push is reviewed again."),
    ],
  };
}

export function noModelNotice(reason: string): string {
  return `No model reviewed this change: ${reason}. Only the rules ran.`;
}

export function offlineNotice({ backend, files }: Report): string | undefined {
  return backend === "offline" && files.length > 0
    ? noModelNotice("no api-key or base-url is set")
    : undefined;
}
