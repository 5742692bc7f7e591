import { encode } from "../files/encoding.js";
import { decodeNamed } from "../files/file.js";
import type { InputError } from "../project/discover.js";
import { kindOf } from "../project/entries.js";
import { selectDocuments } from "../project/selection.js";
import type { Settings } from "../project/settings.js";
import type { Skipped } from "../project/skipped.js";
import { fileSource, type MemorySource, memorySource, type Source } from "../project/source.js";
import { commentsDirFor } from "../review/comment-files.js";
import { type Input, selectFeatures } from "../review/documents.js";
import { orInputError, type Report } from "../review/report.js";
import { UserError } from "../support/errors.js";
import { readStdin } from "./streams.js";

const STDIN = "-";

export interface Piped extends MemorySource {
  /** Writes the document as it now stands to stdout, in the encoding that it came in. */
  emit(): Promise<void>;
}

export function isPiped(paths: readonly string[]): boolean {
  if (paths.length > 1 && paths.includes(STDIN))
    throw new UserError('"-" reads one document from stdin, and cannot go with other paths.');
  return paths[0] === STDIN;
}

export async function readPiped({ encoding: named }: Pick<Settings, "encoding">): Promise<Piped> {
  const { text, encoding } = await decodeNamed(STDIN, await readStdin(), named);
  const source = memorySource(STDIN, text);
  return Object.assign(source, {
    async emit() {
      process.stdout.write(await encode({ text: source.text, encoding }));
    },
  });
}

/** Runs `work` on each document in turn. A bad one is reported, and the others go on. */
export async function eachSource<T>(
  paths: readonly string[],
  settings: Settings,
  work: (source: Source) => Promise<T>,
): Promise<{ results: (T | InputError)[]; skipped: Skipped[] }> {
  const found = await selectDocuments(paths, settings);
  const results: (T | InputError)[] = [...found.errors];
  for (const path of found.paths)
    results.push(await orInputError(path, () => work(fileSource(path, settings))));
  return { results, skipped: found.skipped };
}

/** The documents of a command that takes one file, one folder or stdin, by feature. */
export async function selectAt(
  path: string,
  piped: Source | undefined,
  settings: Settings,
): Promise<{ features: Input[][]; skipped: Skipped[] }> {
  if (piped || kindOf(path) !== "folder") {
    const commentsDir = commentsDirFor(path, 1, settings);
    const source = piped ?? fileSource(path, settings);
    return { features: [[{ source, commentsDir }]], skipped: [] };
  }
  const { features, errors, skipped } = await selectFeatures([path], settings);
  if (errors[0]) throw new UserError(errors[0].message);
  return { features: features.map(({ inputs }) => inputs), skipped };
}

/** With its only document unusable, a command has no report to print. */
export function refuseLoneError(report: Report): Report {
  const [error, another] = report.errors;
  if (error && !another && report.files.length === 0) throw new UserError(error.message);
  return report;
}
