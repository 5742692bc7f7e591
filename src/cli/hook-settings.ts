import { parseJsonText } from "../files/json-file.js";
import { UserError } from "../support/errors.js";
import { isRecord } from "../support/json.js";
import { withJsonValue } from "../support/json-edit.js";
export const HOOK_SETTINGS = ".claude/settings.json";

/** Claude Code's settings with our hook added and all else as it was written. Unchanged if it is there. */
export function withHook(text: string, program: string): string {
  const json = text.replace(/^\ufeff/, "").trim() ? text.replace(/^\ufeff/, "") : "{}\n";
  const settings = parseJsonText(HOOK_SETTINGS, json);
  const hooks = isRecord(settings) ? (settings.hooks ?? {}) : undefined;
  const entries = isRecord(hooks) ? (hooks.PreToolUse ?? []) : undefined;
  if (!Array.isArray(entries))
    throw new UserError(
      `${HOOK_SETTINGS}: "hooks.PreToolUse" must be a list, in an object. Correct it and run again.`,
    );
  if (entries.some((entry) => /spec-review\W.{0,20}\bhook\b/.test(JSON.stringify(entry))))
    return text;
  // One string, not `args`: a version that ignored `args` would run a bare review, whose exit 2 blocks.
  const hook = { type: "command", command: `${program} hook --agent claude --code`, timeout: 600 };
  const entry = { matcher: "ExitPlanMode", hooks: [hook] };
  const edited = withJsonValue(json, ["hooks", "PreToolUse", -1], entry, "  ");
  return (text.startsWith("\ufeff") ? "\ufeff" : "") + edited;
}
