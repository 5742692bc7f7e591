import { readFileSync, statSync } from "node:fs";
import { realPath } from "../files/bounds.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { FORMATS } from "../report/formats.js";
import { formatProblems } from "../report/summary.js";
import type { Report } from "../review/report.js";
import { UserError } from "../support/errors.js";
import type { Flags } from "./flags.js";
import { print, usesColor, writeOutput } from "./streams.js";

export interface Destination {
  /** Where the report goes when there is no `--output`. */
  stream?: NodeJS.WriteStream;
  reviewed?: boolean;
}

export function wantsColor(flags: Flags, stream: NodeJS.WriteStream = process.stdout): boolean {
  return !flags.output && usesColor(stream);
}

const OUR_REPORT = /^\s*$|^## Spec review\n|^\{\n|open threads?\b.* in [\d,]+ files?/;

function isOthersMarkdown(path: string): boolean {
  try {
    return (
      MARKDOWN_FILE.test(path) &&
      statSync(path).isFile() &&
      !OUR_REPORT.test(readFileSync(path, "utf8"))
    );
  } catch {
    return false;
  }
}

/** A slip such as `--output doc.md` must not replace a document with its own report. */
export function checkOutput({ output }: Flags, documents: readonly string[]): void {
  if (
    output &&
    (isOthersMarkdown(output) || documents.some((path) => realPath(path) === realPath(output)))
  ) {
    throw new UserError(
      `${output}: --output would overwrite a document. Name another file, or delete that one first.`,
    );
  }
}

export function deliver(
  text: string,
  flags: Flags,
  stream: NodeJS.WriteStream = process.stdout,
): void {
  if (flags.output) writeOutput(flags.output, text);
  else if (["text", "markdown"].includes(flags.format ?? "text")) print(stream, text);
  else stream.write(text);
}

export function printProblems(report: Pick<Report, "files" | "errors">): void {
  for (const line of formatProblems(report)) print(process.stderr, `${line}\n`);
}

/** Prints the report and returns its exit code. */
export async function finish(
  report: Report,
  flags: Flags,
  { stream, reviewed = false }: Destination = {},
): Promise<number> {
  checkOutput(
    flags,
    report.files.map(({ path }) => path).filter((path) => path !== "-"),
  );
  printProblems(report);
  const options = { color: wantsColor(flags, stream), reviewed, verbose: flags.verbose };
  deliver(await FORMATS[flags.format ?? "text"](report, options), flags, stream);
  return report.exitCode;
}
