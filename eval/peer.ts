import { readFileSync } from "node:fs";
import { join } from "node:path";
import { lint } from "markdownlint/sync";
import type { Mark } from "./score.js";

/** markdownlint with its default rules, less line length, which would mark nearly every line. */
export function markdownlintMarks(folder: string, files: readonly string[]): Mark[] {
  const strings = Object.fromEntries(
    files.map((file) => [file, readFileSync(join(folder, file), "utf8")]),
  );
  return Object.entries(lint({ strings, config: { default: true, MD013: false } })).flatMap(
    ([file, errors]) =>
      errors.map(({ lineNumber, ruleNames, ruleDescription }) => ({
        file,
        line: lineNumber,
        text: `${ruleNames[0]}: ${ruleDescription}`,
      })),
  );
}
