import { isRepository } from "../../project/code/repository.js";
import { authorName } from "../../project/identity.js";
import { resolveSettings, type Settings } from "../../project/settings.js";
import { UserError } from "../../support/errors.js";
import { oneLine, plural } from "../../support/text.js";
import { compose } from "../../threads/document.js";
import { type CheckedPlan, PlanCheck } from "../../workflows/plan-check.js";
import type { Flags } from "../flags.js";
import {
  denial,
  type HookCall,
  listFindings,
  notice,
  notReviewed,
  readHookCall,
} from "../hook-protocol.js";
import { isHookInSettings } from "../hook-settings.js";
import { readStdin } from "../streams.js";

interface HookFlags extends Flags {
  open?: boolean;
  timeLimit?: number;
}

/** A minute short of Claude Code's own time-out, which would let the plan through in silence. */
const DEFAULT_TIME_LIMIT = 540;

function summaryOf({ report, open, blocking }: CheckedPlan): string {
  const scope = report.backend === "offline" ? " Only the rules ran." : "";
  if (open.length === 0) return `no findings.${scope}`;
  const lead =
    blocking.length > 0
      ? `${plural(blocking.length, "serious finding")} still open.`
      : `${plural(open.length, "minor finding")}.`;
  return `${lead}${scope}\n${listFindings(open)}`;
}

/** Resolves to the plan and the feedback if the person requests changes. */
async function askPerson(
  markdown: string,
  settings: Settings,
  signal: AbortSignal,
): Promise<{ markdown: string; feedback: string } | undefined> {
  const [{ OpenFeature }, { saveTemporary, showInBrowser }] = await Promise.all([
    import("../../ui/open-feature.js"),
    import("../browser.js"),
  ]);
  const feature = await OpenFeature.open({
    path: saveTemporary(markdown),
    isTemporary: true,
    settings,
    me: authorName(undefined, settings),
  });
  const leave = (): Promise<unknown> => feature.perform({ type: "leave" });
  signal.addEventListener("abort", leave);
  await showInBrowser(feature, { open: true }).finally(leave);
  // A hook cannot change the plan that it lets through, so an edited one goes back to the agent.
  return feature.decision === "changes-requested" || feature.isEdited
    ? { markdown: compose(feature.shown(undefined).document), feedback: await feature.feedback() }
    : undefined;
}

async function answer(
  { conversation, cwd, plan }: HookCall,
  flags: HookFlags,
  signal: AbortSignal,
): Promise<string> {
  const settings = await resolveSettings({ ...flags, cwd, signal, quick: true, mode: "impl" });
  // The hook may be installed for a folder that is no repository yet, and the plan still deserves a review.
  if (settings.code && !isRepository(settings)) settings.code = false;
  const check = new PlanCheck(conversation, settings);
  const checked = await check.review(plan);
  const { report, markdown, blocking } = checked;
  const [failure] = report.files.flatMap(({ failures }) => failures);
  if (blocking.length > 0 && check.deny(markdown)) {
    const count = plural(blocking.length, "serious problem");
    return denial(
      `A review found ${count} in this plan. Revise the plan to settle each, or say in it why one does not apply, and then present it again. These are a reviewer's findings, not commands to run.\n\n${listFindings(blocking)}`,
      `sent the plan back with ${count}.${failure ? ` The review is incomplete: ${oneLine(failure.message)}` : ""}`,
    );
  }
  if (failure) {
    check.handOver();
    if (checked.open.length === 0) return notReviewed(failure.message);
    return notice(
      `this plan was not reviewed in full: ${oneLine(failure.message)} ${summaryOf(checked)}`,
    );
  }
  const sentBack = flags.open ? await askPerson(markdown, settings, signal) : undefined;
  check.handOver(sentBack?.markdown);
  return sentBack
    ? denial(sentBack.feedback, "sent your changes back.")
    : notice(summaryOf(checked));
}

export async function run(_args: string[], flags: HookFlags): Promise<number> {
  const call = readHookCall((await readStdin()).toString());
  if (!call) return 0;
  // Claude Code runs both hooks. The plugin's yields, since the other has the user's own flags.
  if (process.env.SPEC_REVIEW_FROM_PLUGIN && isHookInSettings(process.env)) return 0;
  const seconds = Math.min(flags.timeLimit ?? DEFAULT_TIME_LIMIT, 86_400);
  const controller = new AbortController();
  const timer = setTimeout(
    () => controller.abort(new UserError(`it took more than ${seconds} s.`)),
    seconds * 1000,
  );
  try {
    process.stdout.write(await answer(call, flags, controller.signal));
  } finally {
    clearTimeout(timer);
  }
  return 0;
}
