import { relative, resolve } from "node:path";
import picomatch from "picomatch";
import { isInside, toPosix } from "../files/bounds.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import type { LoadedConfig } from "./config.js";

/** Matches what a glob names, and everything in a folder that it names. */
export function globMatcher(
  patterns: readonly string[],
  base: string,
  dot = false,
): (file: string) => boolean {
  const matchers = patterns.map((pattern) => {
    const { base: folder, glob } = picomatch.scan(toPosix(pattern), { unescape: true });
    const start = resolve(base, folder);
    const matches = picomatch(glob ? [glob, `${glob.replace(/\/$/, "")}/**`] : "**", { dot });
    // Brackets and braces can be part of a real name too.
    const literal = resolve(base, pattern);
    return (file: string): boolean =>
      file === literal || (isInside(start, file) && matches(toPosix(relative(start, file))));
  });
  return (file) => matchers.some((matches) => matches(file));
}

/** Whether a file that a folder or a glob turned up is a document to review. */
export function documentFilter({ values, folder }: LoadedConfig): (file: string) => boolean {
  const isExcluded = globMatcher(
    [...(values.exclude ?? []), ...(values.personas ? [values.personas] : [])],
    folder,
    true,
  );
  return (file) => MARKDOWN_FILE.test(file) && !isExcluded(resolve(file));
}
