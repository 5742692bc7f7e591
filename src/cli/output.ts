import { UserError } from "../document/errors.js";
import { realPath } from "../document/project.js";

import type { Report } from "../pipeline/report.js";
import { FORMATS } from "../report/formats.js";
import { formatProblems } from "../report/text.js";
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

/** A slip such as `--output doc.md` must not replace a document with its own report. */
export function checkOutput({ output }: Flags, documents: readonly string[]): void {
  if (output && documents.some((path) => realPath(path) === realPath(output))) {
    throw new UserError(
      `${output}: --output would overwrite a document under review. Name another file.`,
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
    report.files.map(({ path }) => path),
  );
  printProblems(report);
  const options = { color: wantsColor(flags, stream), reviewed, verbose: flags.verbose };
  deliver(await FORMATS[flags.format ?? "text"](report, options), flags, stream);
  return report.exitCode;
}
