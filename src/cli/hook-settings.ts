import { homedir } from "node:os";
import { join } from "node:path";
import { glance } from "../files/file.js";
import { parseJsonText } from "../files/json-file.js";
import { UserError } from "../support/errors.js";
import { isRecord, parseJson } from "../support/json.js";
import { withJsonValue } from "../support/json-edit.js";
export const HOOK_SETTINGS = ".claude/settings.json";
export const HOOK_ARGUMENTS = "hook --agent claude --code";

export function hookEntry(command: string): object {
  // One string, not `args`: a version that ignored `args` would run a bare review, whose exit 2 blocks.
  return { matcher: "ExitPlanMode", hooks: [{ type: "command", command, timeout: 600 }] };
}

function entriesOf(settings: unknown): unknown {
  const hooks = isRecord(settings) ? (settings.hooks ?? {}) : undefined;
  return isRecord(hooks) ? (hooks.PreToolUse ?? []) : undefined;
}

const isOurs = (entry: unknown): boolean =>
  /spec-review\W.{0,20}\bhook\b/.test(JSON.stringify(entry));

const runsOnPlans = (entry: unknown): boolean =>
  isRecord(entry) && /^\.?\*?$|ExitPlanMode/.test(String(entry.matcher ?? ""));

/** Whether the project's, the local or the user's settings of Claude Code have our hook. */
export function isHookInSettings(env: Record<string, string | undefined>): boolean {
  const project = env.CLAUDE_PROJECT_DIR || ".";
  return [
    join(project, HOOK_SETTINGS),
    join(project, ".claude/settings.local.json"),
    join(env.CLAUDE_CONFIG_DIR || join(homedir(), ".claude"), "settings.json"),
  ].some((path) => {
    const entries = entriesOf(parseJson((glance(path) ?? "").replace(/^\ufeff/, "")));
    return Array.isArray(entries) && entries.filter(runsOnPlans).some(isOurs);
  });
}

/** Claude Code's settings with our hook added and all else as it was written. Unchanged if it is there. */
export function withHook(text: string, program: string): string {
  const json = text.replace(/^\ufeff/, "").trim() ? text.replace(/^\ufeff/, "") : "{}\n";
  const entries = entriesOf(parseJsonText(HOOK_SETTINGS, json));
  if (!Array.isArray(entries))
    throw new UserError(
      `${HOOK_SETTINGS}: "hooks.PreToolUse" must be a list, in an object. Correct it and run again.`,
    );
  if (entries.some(isOurs)) return text;
  const entry = hookEntry(`${program} ${HOOK_ARGUMENTS}`);
  const edited = withJsonValue(json, ["hooks", "PreToolUse", -1], entry, "  ");
  return (text.startsWith("\ufeff") ? "\ufeff" : "") + edited;
}
