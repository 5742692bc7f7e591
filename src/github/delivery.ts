import type { Report } from "../review/report.js";
import type { Session } from "../review/session.js";
import type { Api } from "./api.js";
import type { Checkout } from "./checkout.js";
import type { PullRequest } from "./event.js";

/** What each mode of delivery works with. */
export interface ActionJob {
  api: Api;
  pull: PullRequest;
  checkout: Checkout;
  paths: readonly string[];
  /** Opened late, so that a token that cannot write is noticed before a key that is missing. */
  openSession(options: { dryRun: boolean; backend?: "offline" }): Promise<Session>;
}

export interface Delivered {
  report: Report;
  /** Something that readers must not miss. */
  notice?: string;
  /** The findings are on the pull request as comments. */
  isCommented?: boolean;
}

export function noModelNotice(reason: string): string {
  return `No model reviewed this change: ${reason}. Only the rules ran.`;
}

export function offlineNotice({ backend, files }: Report): string | undefined {
  return backend === "offline" && files.length > 0
    ? noModelNotice("no api-key or base-url is set")
    : undefined;
}
