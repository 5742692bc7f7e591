import { glance } from "../files/file.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { formatJson } from "../report/json.js";
import { offerSentences } from "../report/offers.js";
import { UserError } from "../support/errors.js";
import { isRecord, parseJson } from "../support/json.js";
import { oneLine, printable, truncate } from "../support/text.js";
import type { ThreadInfo } from "../threads/list.js";

/** Claude Code moves a string of over 10,000 characters to a file, where nobody would read it. */
const MAX_LENGTH = 9000;
const MAX_COMMENT = 900;

export interface HookCall {
  conversation: string;
  cwd?: string;
  plan: string;
}

/** Undefined for a call that is not about a plan. */
export function readHookCall(text: string): HookCall | undefined {
  const call = parseJson(text.replace(/^\ufeff/, ""));
  if (!isRecord(call))
    throw new UserError(
      'standard input is not a hook\'s JSON. Set the hook up with "spec-review init --hook".',
    );
  if (call.tool_name !== "ExitPlanMode") return undefined;
  const string = (value: unknown): string | undefined =>
    typeof value === "string" && value.trim() ? value : undefined;
  const input = isRecord(call.tool_input) ? call.tool_input : {};
  const file = string(input.planFilePath);
  const plan = string(input.plan) ?? string(file && MARKDOWN_FILE.test(file) && glance(file));
  if (!plan) throw new UserError("the call holds no plan.");
  return {
    conversation: string(call.session_id) ?? string(call.transcript_path) ?? "",
    cwd: string(call.cwd),
    plan,
  };
}

/** As many as fit, gravest first. */
export function listFindings(threads: readonly ThreadInfo[]): string {
  let room = MAX_LENGTH - 600;
  const fits = (text: string): boolean => {
    room -= text.length + 1;
    return room >= 0;
  };
  const lines = threads
    .map(
      ({ severity, quote, comment }) =>
        `- ${severity}${quote ? `, on "${oneLine(quote)}"` : ""}: ${truncate(oneLine(comment), MAX_COMMENT)}`,
    )
    .filter(fits);
  // Edits and options get the room that is left, so that they never push out a finding.
  const offers = threads.map((thread) =>
    offerSentences("", thread)
      .map((sentence) => `\n  ${sentence}`)
      .join(""),
  );
  return [
    ...lines.map((line, index) => line + (fits(offers[index] ?? "") ? offers[index] : "")),
    ...(threads.length > lines.length ? [`- and ${threads.length - lines.length} more`] : []),
  ].join("\n");
}

const fit = (text: string): string => truncate(printable(text), MAX_LENGTH);

/** Sends the plan back to the agent. There is no counterpart that allows it: that is the person's to do. */
export function denial(reason: string, notice: string): string {
  const hookSpecificOutput = {
    hookEventName: "PreToolUse",
    permissionDecision: "deny",
    permissionDecisionReason: fit(reason),
  };
  return formatJson({ systemMessage: `spec-review: ${notice}`, hookSpecificOutput }, 0);
}

/** The usual dialog appears, and the person is shown this. */
export function notice(text: string): string {
  return formatJson({ systemMessage: fit(`spec-review: ${text}`) }, 0);
}

export function notReviewed(why: string): string {
  return notice(`this plan was not reviewed: ${oneLine(why)}`);
}
