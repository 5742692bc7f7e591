import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { assertPermitted, findRoot } from "../../files/bounds.js";
import { updateText } from "../../files/file.js";
import { packagePath } from "../../files/package.js";
import { CONFIG_NAME } from "../../project/config.js";
import { skippedNames } from "../../report/not-reviewed.js";
import { errorCode, fileError, UserError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { detectSpecs, leftOutBy } from "../detect.js";
import { HOOK_SETTINGS, withHook } from "../hook-settings.js";
import { actionSource, configText, UNKNOWN_ACTION, workflowText } from "../scaffold.js";
import { print } from "../streams.js";

/** Claude Code reads the first. Codex, Cursor, Gemini and Copilot read the second. */
const SKILLS = [".claude", ".agents"].map((folder) => `${folder}/skills/spec-review/SKILL.md`);
const WORKFLOW = ".github/workflows/spec-review.yml";

const say = (line: string): void => print(process.stdout, `${oneLine(line)}\n`);

/** True if it wrote the file. */
function create(root: string, path: string, text: string, note = ""): boolean {
  try {
    assertPermitted(root, dirname(join(root, path)), path);
    mkdirSync(dirname(join(root, path)), { recursive: true });
  } catch (error) {
    throw fileError(path, "write", error);
  }
  try {
    writeFileSync(join(root, path), text, { flag: "wx" });
    say(`Wrote ${path}${note}.`);
    return true;
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw fileError(path, "write", error);
    say(`Kept ${path}, which already exists.`);
    return false;
  }
}

async function addHook(root: string): Promise<void> {
  const program = existsSync(join(root, "node_modules/.bin/spec-review"))
    ? "npx --no spec-review"
    : "spec-review";
  assertPermitted(root, join(root, HOOK_SETTINGS), HOOK_SETTINGS);
  if (existsSync(join(root, HOOK_SETTINGS))) {
    const { isNew } = await updateText(HOOK_SETTINGS, { cwd: root }, (text) => {
      const markdown = withHook(text, program);
      return { markdown, isNew: markdown !== text };
    });
    say(
      isNew
        ? `Added the hook to ${HOOK_SETTINGS}.`
        : `Kept ${HOOK_SETTINGS}, which has the hook already.`,
    );
    if (!isNew) return;
  } else create(root, HOOK_SETTINGS, withHook("", program));
  say(
    "It runs with --agent claude --code, so each plan and the source that it touches go to Claude, which reads this code already.",
  );
}

export async function run(
  _args: string[],
  flags: { action?: string; skill?: boolean; hook?: boolean },
): Promise<number> {
  if (flags.action && !/^(?:[\w.-]+\/[\w./-]+@[\w./-]+|\.\/[\w./-]*)$/.test(flags.action)) {
    throw new UserError(
      "--action must be owner/repo@ref, or a path in this repository that starts with ./",
    );
  }
  const root = findRoot(process.cwd());
  if (flags.hook) await addHook(root);
  if (flags.skill)
    for (const path of SKILLS)
      create(root, path, readFileSync(packagePath("templates", "SKILL.md"), "utf8"));
  if (flags.hook || flags.skill) return 0;
  const detected = await detectSpecs(root);
  if (detected.layouts.length > 0) say(`Found the layout of ${detected.layouts.join(" and ")}.`);
  const action = flags.action ?? actionSource(root);
  const note = `, which includes ${detected.include.join(", ")}`;
  if (create(root, CONFIG_NAME, configText(detected, root), note)) {
    const names = skippedNames(await leftOutBy(detected, root), "It leaves out");
    if (names) say(`${names} To change that, edit "include" and "exclude".`);
  }
  if (create(root, WORKFLOW, workflowText(action ?? UNKNOWN_ACTION))) {
    say("Next: commit both files. For a model's review, add the repository secret OPENAI_API_KEY.");
  }
  if (readFileSync(join(root, WORKFLOW), "utf8").includes(UNKNOWN_ACTION)) {
    say(
      `The workflow cannot run yet: replace ${UNKNOWN_ACTION} in it with ${action ?? "the GitHub repository that holds your copy of spec-review"}.`,
    );
  }
  return 0;
}
