import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { assertPermitted, findRoot, realPath } from "../../files/bounds.js";
import { updateText } from "../../files/file.js";
import { Git } from "../../files/git.js";
import { packagePath } from "../../files/package.js";
import { CONFIG_NAME } from "../../project/config.js";
import { skippedNames } from "../../report/not-reviewed.js";
import { errorCode, fileError, UserError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { detectSpecs, leftOutBy } from "../detect.js";
import { findHandoffs } from "../handoff.js";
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

/** Adds `what` to a file, which starts as `initial` if it is missing. True if that changed anything. */
async function addTo(
  root: string,
  path: string,
  what: string,
  edit: (text: string) => string,
  initial = "",
): Promise<boolean> {
  assertPermitted(root, join(root, path), path);
  if (!existsSync(join(root, path))) {
    if (create(root, path, edit(initial))) return true;
    throw new UserError(`${path}: it is a link that leads to no file. Mend or remove the link.`);
  }
  const { isNew } = await updateText(path, { cwd: root }, (text) => {
    const markdown = edit(text);
    return { markdown, isNew: markdown !== text };
  });
  say(isNew ? `Added ${what} to ${path}.` : `Kept ${path}, which has ${what} already.`);
  return isNew;
}

function noteIfIgnored(root: string, path: string): void {
  const { status } = new Git(root, process.env).spawn([
    "check-ignore",
    "--quiet",
    "--",
    realPath(join(root, path)),
  ]);
  if (status === 0)
    say(`Git ignores ${path}, so it stays on this machine. To share it, use git add --force.`);
}

const programIn = (root: string): string =>
  existsSync(join(root, "node_modules/.bin/spec-review")) ? "npx --no spec-review" : "spec-review";

async function addHook(root: string): Promise<void> {
  if (await addTo(root, HOOK_SETTINGS, "the hook", (text) => withHook(text, programIn(root))))
    say(
      "It runs with --agent claude --code, so each plan and the source that it touches go to Claude, which reads this code already.",
    );
  noteIfIgnored(root, HOOK_SETTINGS);
}

function addSkill(root: string): void {
  for (const path of SKILLS) {
    create(root, path, readFileSync(packagePath("templates", "SKILL.md"), "utf8"));
    noteIfIgnored(root, path);
  }
}

async function addHandoff(root: string): Promise<void> {
  for (const { files, notes } of findHandoffs(root, process.cwd(), programIn(root))) {
    for (const { path, text, edit } of files) {
      if (edit) await addTo(root, path, "the hand-off", edit, text);
      else create(root, path, text);
      noteIfIgnored(root, path);
    }
    for (const note of notes) say(note);
  }
}

export async function run(
  _args: string[],
  flags: { action?: string; skill?: boolean; hook?: boolean; handoff?: boolean },
): Promise<number> {
  if (flags.action && !/^(?:[\w.-]+\/[\w./-]+@[\w./-]+|\.\/[\w./-]*)$/.test(flags.action)) {
    throw new UserError(
      "--action must be owner/repo@ref, or a path in this repository that starts with ./",
    );
  }
  const root = findRoot(process.cwd());
  if (flags.hook) await addHook(root);
  if (flags.skill) addSkill(root);
  if (flags.handoff) await addHandoff(root);
  if (flags.hook || flags.skill || flags.handoff) return 0;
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
