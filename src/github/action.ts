import { checkConfig } from "../project/config.js";
import type { ReviewOptions } from "../project/options.js";
import { resolveSettings } from "../project/settings.js";
import { annotation, formatAnnotations } from "../report/annotations.js";
import { openFindings } from "../report/findings.js";
import { buildReport } from "../review/report.js";
import { reviewAll } from "../review/review.js";
import { openSession } from "../review/session.js";
import { UserError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { FailOn } from "../threads/thread.js";
import { addedDecisions } from "./added-decisions.js";
import { Api } from "./api.js";
import { Checkout } from "./checkout.js";
import { runCommentMode } from "./comment-mode.js";
import { runCommitMode } from "./commit-mode.js";
import {
  type ActionJob,
  type Delivered,
  fileGuide,
  noModelNotice,
  offlineNotice,
} from "./delivery.js";
import { type Env, readMergeGroup, readPullRequest } from "./event.js";
import { offerStatus, setStatus, statusOf } from "./status.js";

export interface ActionOptions extends Omit<ReviewOptions, "mode"> {
  mode?: string;
}

const WRITERS = { comment: runCommentMode, commit: runCommitMode };

function yesOrNo(name: string, value: string | undefined): boolean | undefined {
  if (value !== undefined && !/^(?:true|false)$/i.test(value))
    throw new UserError(`"${name}" cannot be "${value}". Choose from true, false.`);
  return value === undefined ? undefined : value.toLowerCase() === "true";
}

/** A composite action hands its inputs over as variables, empty when they are not set. */
function withInputs(flags: ActionOptions, env: Env): ActionOptions {
  const input = (name: string): string | undefined => env[`INPUT_${name}`]?.trim() || undefined;
  return {
    mode: input("MODE"),
    model: input("MODEL"),
    apiKey: input("API_KEY"),
    baseUrl: input("BASE_URL"),
    code: yesOrNo("code", input("CODE")),
    failOn: input("FAIL_ON")?.toLowerCase() as FailOn | undefined,
    reviewers: input("REVIEWERS")
      ?.split(/[\s,]+/)
      .filter(Boolean),
    ...flags,
  };
}

/** One a line if there are several lines, so that a path can hold spaces. */
function pathsInput(text = ""): string[] {
  return text
    .split(text.includes("\n") ? "\n" : /\s+|,(?![^{]*\})/)
    .map((path) => path.trim())
    .filter(Boolean);
}

async function checkOnly(job: ActionJob, restriction: string | undefined): Promise<Delivered> {
  const report = await reviewAll(
    job.paths,
    await job.openSession({ dryRun: true, ...(restriction && { backend: "offline" }) }),
  );
  return { report, notice: restriction ? noModelNotice(restriction) : offlineNotice(report) };
}

export interface ActionResult extends Delivered {
  setbacks: string[];
  /** What to print for the runner. */
  log: string;
}

function resultOf(api: Api, delivered: Delivered, findings: string): ActionResult {
  const setbacks = [...api.setbacks];
  const lines = [
    ...[...api.notes].map((note) => `note: ${oneLine(note).replaceAll("##[", "## [")}\n`),
    ...[delivered.notice ?? [], setbacks].flat().map((text) => annotation("warning", text)),
  ];
  return { ...delivered, setbacks, log: lines.join("") + findings };
}

const QUEUE_NOTE =
  "Passed: a merge queue is not reviewed, as each pull request was before it joined.";

/** Reviews the pull request of this workflow run. */
export async function runAction(
  paths: readonly string[],
  flags: ActionOptions,
  env: Env,
): Promise<ActionResult> {
  const { mode = "comment", ...options } = withInputs(flags, env);
  if (mode !== "comment" && mode !== "commit" && mode !== "check")
    throw new UserError(`"mode" cannot be "${mode}". Choose from comment, commit, check.`);
  const token = env.INPUT_TOKEN || env.GITHUB_TOKEN;
  const api = new Api(token ?? "", env);
  const queued = await readMergeGroup(env);
  if (queued) {
    if (mode === "commit")
      await setStatus(api, queued, queued.headSha, { state: "success", description: QUEUE_NOTE });
    const cwd = process.cwd();
    const settings = await resolveSettings(
      { env, cwd, backend: "offline" },
      await checkConfig({}, "", cwd, cwd),
    );
    const report = buildReport([], settings, undefined);
    return resultOf(api, { report, headline: QUEUE_NOTE }, annotation("notice", QUEUE_NOTE));
  }
  const pull = await readPullRequest(env);
  const writer = mode === "check" || pull.restriction ? undefined : WRITERS[mode];
  if (writer && !token)
    throw new UserError(`mode: ${mode} needs a token. Set the "token" input, or GITHUB_TOKEN.`);

  const checkout = new Checkout(pull, env, token);
  try {
    const { project, personas } = await checkout.trustedSetup();
    const job: ActionJob = {
      api,
      pull,
      checkout,
      paths: paths.length > 0 ? paths : pathsInput(env.INPUT_PATHS),
      decisions: await addedDecisions(checkout, pull),
      openSession: async (more) =>
        openSession(
          await resolveSettings(
            { ...options, ...more, env: checkout.env, cwd: checkout.folder, since: pull.baseSha },
            project,
          ),
          personas,
        ),
    };
    const written = await writer?.(job);
    const isWritten = written && "report" in written;
    const delivered = isWritten
      ? written
      : await checkOnly(job, written ? "the token is read-only" : pull.restriction);
    const { report, isCommented } = delivered;
    if (written && !isWritten) api.setbacks.add(written.refusal);
    // Dependabot's token has the permissions that the workflow asks for, though it gets no secrets.
    if (mode === "commit" && pull.restriction && token) {
      const { state, description } = statusOf(report);
      await offerStatus(api, pull, pull.headSha, {
        state,
        description: `Rules only. ${description}`,
      });
    }
    // Inline comments say it already, and annotations beside them would say it twice.
    const findings = isCommented ? [] : openFindings(report, checkout.folder);
    return resultOf(
      api,
      { guide: fileGuide(pull, pull.headSha), decisions: job.decisions, ...delivered },
      formatAnnotations(report, findings),
    );
  } finally {
    checkout.remove();
  }
}
