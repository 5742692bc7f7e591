import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** A file that ships with spec-review, whether this code runs from source or from a bundle. */
export function packagePath(...parts: string[]): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "agents")) && folder !== dirname(folder))
    folder = dirname(folder);
  return join(folder, ...parts);
}

export function packageVersion(): string {
  return String(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version);
}

let stamp: string | undefined;

/** Differs between any two builds, even of one version. */
export function buildStamp(): string {
  stamp ??= `${packageVersion()} ${statSync(fileURLToPath(import.meta.url)).ctimeMs}`;
  return stamp;
}
