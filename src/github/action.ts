import type { ReviewOptions } from "../project/options.js";
import { resolveSettings } from "../project/settings.js";
import { formatAnnotations } from "../report/annotations.js";
import { openFindings } from "../report/findings.js";
import { reviewAll } from "../review/review.js";
import { openSession } from "../review/session.js";
import { UserError } from "../support/errors.js";
import type { FailOn } from "../threads/thread.js";
import { Api } from "./api.js";
import { Checkout } from "./checkout.js";
import { runCommentMode } from "./comment-mode.js";
import { runCommitMode } from "./commit-mode.js";
import { type ActionJob, type Delivered, noModelNotice, offlineNotice } from "./delivery.js";
import { type Env, readPullRequest } from "./event.js";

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

/** Reviews the pull request of this workflow run. `log` is what to print for the runner. */
export async function runAction(
  paths: readonly string[],
  flags: ActionOptions,
  env: Env,
): Promise<Delivered & { log: string }> {
  const { mode = "comment", ...options } = withInputs(flags, env);
  if (mode !== "comment" && mode !== "commit" && mode !== "check")
    throw new UserError(`"mode" cannot be "${mode}". Choose from comment, commit, check.`);
  const pull = await readPullRequest(env);
  const token = env.INPUT_TOKEN || env.GITHUB_TOKEN;
  const writer = mode === "check" || pull.restriction ? undefined : WRITERS[mode];
  if (writer && !token)
    throw new UserError(`mode: ${mode} needs a token. Set the "token" input, or GITHUB_TOKEN.`);

  const checkout = new Checkout(pull, env, token);
  try {
    const { project, personas } = await checkout.trustedSetup();
    const job: ActionJob = {
      api: new Api(token ?? "", env),
      pull,
      checkout,
      paths: paths.length > 0 ? paths : pathsInput(env.INPUT_PATHS),
      openSession: async (more) =>
        openSession(
          await resolveSettings(
            { ...options, ...more, env, cwd: checkout.folder, since: pull.baseSha },
            project,
          ),
          personas,
        ),
    };
    const written = await writer?.(job);
    const delivered =
      written ?? (await checkOnly(job, writer ? "the token is read-only" : pull.restriction));
    // Inline comments say it already, and annotations beside them would say it twice.
    const { report, isCommented } = delivered;
    return {
      ...delivered,
      log: formatAnnotations(report, isCommented ? [] : openFindings(report, checkout.folder)),
    };
  } finally {
    checkout.remove();
  }
}
