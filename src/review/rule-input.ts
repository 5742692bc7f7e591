import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { isPermitted, linkTarget, realPath, toPosix } from "../files/bounds.js";
import type { Context } from "../project/context.js";
import { modeOf } from "../project/mode.js";
import type { Settings } from "../project/settings.js";
import type { Baseline } from "../project/since.js";
import type { RuleContext } from "../rules/rule.js";

/** What the rules know beyond the document's text. */
export type Surroundings = Omit<RuleContext, "body">;

function linkChecker(
  document: string,
  root: string,
  has: (file: string) => boolean,
): Surroundings["exists"] {
  const folder = dirname(document);
  const answers = new Map<string, boolean | undefined>();
  return (path) => {
    const file = linkTarget(root, folder, path);
    if (!answers.has(file)) answers.set(file, isPermitted(root, file) ? has(file) : undefined);
    return answers.get(file);
  };
}

export function surroundingsOf(
  path: string,
  { acceptanceCriteria }: Context,
  settings: Settings,
): Surroundings {
  // A plan or a page of background is not a spec, and need not have a spec's sections.
  const isSpec = modeOf(path, settings) === "spec" && !path.endsWith("-context.md");
  return {
    acceptanceCriteria: path.endsWith("-context.md") ? [] : acceptanceCriteria,
    requiredSections: (isSpec && settings.project.values.requiredSections) || [],
    exists:
      path === "-"
        ? () => undefined
        : linkChecker(realPath(resolve(settings.cwd, path)), settings.root, existsSync),
  };
}

/** The same, as it was at the merge base. */
export function contextAtBase(
  { path, body, had }: Baseline,
  now: Surroundings,
  root: string,
): RuleContext {
  return {
    ...now,
    body,
    exists: linkChecker(join(root, path), root, (file) => had(toPosix(relative(root, file)))),
  };
}
