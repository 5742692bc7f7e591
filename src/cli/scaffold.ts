import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { toPosix } from "../files/bounds.js";
import { packagePath } from "../files/package.js";
import type { Detected } from "./detect.js";

export const UNKNOWN_ACTION = "<owner>/spec-review@main";

/** The GitHub repository that this copy came from, as the project's package.json or ours records it. */
export function actionSource(root: string): string | undefined {
  const read = (
    path: string,
  ): {
    repository?: string | { url?: string };
    dependencies?: Record<string, string>;
    devDependencies?: Record<string, string>;
  } => {
    try {
      return JSON.parse(readFileSync(path, "utf8")) ?? {};
    } catch {
      return {};
    }
  };
  const { dependencies, devDependencies } = read(join(root, "package.json"));
  const { repository } = read(packagePath("package.json"));
  const address =
    { ...dependencies, ...devDependencies }["spec-review"] ??
    (typeof repository === "object" ? repository.url : repository);
  const [, name, ref = "main"] =
    /(?:^|^github:|github\.com[:/])(\w[\w-]*\/[\w.-]+?)(?:\.git)?(?:#([\w./-]+))?$/.exec(
      String(address),
    ) ?? [];
  return name && `${name}@${ref}`;
}

export function configText({ include, exclude }: Detected, root: string): string {
  const schema = toPosix(relative(root, packagePath("config.schema.json")));
  const isInstalledHere = schema.startsWith("node_modules/");
  return `${JSON.stringify({ ...(isInstalledHere && { $schema: "./node_modules/spec-review/config.schema.json" }), include, ...(exclude.length > 0 && { exclude }), failOn: "high", keepDecisions: true }, null, 2)}\n`;
}

export function workflowText(action: string): string {
  return readFileSync(packagePath("templates", "workflow.yml"), "utf8").replace(
    UNKNOWN_ACTION,
    action,
  );
}
