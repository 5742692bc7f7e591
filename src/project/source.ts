import { randomUUID } from "node:crypto";
import { resolve } from "node:path";
import { realPath } from "../files/bounds.js";
import { assertWritable, type FileOptions, readText, updateTexts } from "../files/file.js";
import { refuseConflicts } from "../markdown/conflicts.js";
import { checkLimits } from "../markdown/limits.js";
import { naming, UserError } from "../support/errors.js";
import { compose, type Document } from "../threads/document.js";
import { isLogFile } from "./decision-log.js";
import { DocumentCache } from "./document-cache.js";

export interface Update<Result> {
  before: Document;
  result: Result;
}

/** Somewhere that a document lives: a file, or memory for standard input and trial runs. */
export interface Source {
  path: string;
  /** The same from run to run for one document, so that reviewers can tell what has changed. */
  id: string;
  /** Set if `update` writes a file. */
  disk?: DiskOptions;
  /** The text as it stands, threads and all, without the cost of parsing it. */
  peek(): Promise<string>;
  read(): Promise<Document>;
  /** Throws unless `update` could write. */
  checkWritable(): void;
  /** `transform` gets the text as it is by then, and may be called more than once. */
  update<Result extends { document: Document }>(
    transform: (document: Document) => Result,
  ): Promise<Update<Result>>;
}

const OTHER_FORMAT =
  /\.(?:json|ya?ml|toml|[cm]?[jt]sx?|py|rs|go|java|c|h|cpp|sh|css|html?|xml|csv|rst|pdf|lock|env)$/i;

function open(documentCache: DocumentCache, path: string, text: string): Document {
  naming(path, () => refuseConflicts(text));
  return documentCache.open(path, text);
}

type DiskOptions = FileOptions & { documentCache: DocumentCache };

async function updateFiles<Result extends { documents: Document[] }>(
  paths: readonly string[],
  options: DiskOptions,
  transform: (documents: Document[]) => Result,
): Promise<Result> {
  const { documentCache } = options;
  for (const path of paths) checkFormat(path, options);
  const { result, markdowns } = await updateTexts(paths, options, (texts) => {
    const result = transform(
      paths.map((path, index) => open(documentCache, path, texts[index] ?? "")),
    );
    const markdowns = result.documents.map((document, index) => {
      const markdown = compose(document);
      // What we write, we must be able to open again.
      if (markdown.length > (texts[index]?.length ?? 0))
        naming(paths[index] ?? "", () => checkLimits(markdown, document.body.mdx));
      return markdown;
    });
    return { result, markdowns };
  });
  for (const [index, document] of result.documents.entries())
    documentCache.keep(paths[index] ?? "", markdowns[index] ?? "", document);
  return result;
}

/** Changes all the documents or none. `transform` gets them as they are by then, and may run again. */
export async function updateTogether<Result extends { documents: Document[] }>(
  sources: readonly Source[],
  transform: (documents: Document[]) => Result,
): Promise<Result> {
  const disk = sources[0]?.disk;
  if (disk)
    return updateFiles(
      sources.map(({ path }) => path),
      disk,
      transform,
    );
  const result = transform(await Promise.all(sources.map((source) => source.read())));
  for (const [index, document] of result.documents.entries())
    await sources[index]?.update(() => ({ document }));
  return result;
}

function checkFormat(path: string, { cwd }: FileOptions): void {
  if (isLogFile(realPath(resolve(cwd, path))))
    throw new UserError(
      `${path}: this is a log of decisions, which only "strip" and people write. Name a document.`,
    );
  if (OTHER_FORMAT.test(path))
    throw new UserError(
      `${path}: this is not Markdown, and threads would break it. Name a Markdown file.`,
    );
}

export function fileSource(path: string, options: DiskOptions & { dryRun?: boolean }): Source {
  const peek = async (): Promise<string> => {
    const { text } = await readText(path, options);
    checkFormat(path, options);
    return text;
  };
  const read = async (): Promise<Document> => open(options.documentCache, path, await peek());
  return {
    path,
    id: realPath(resolve(options.cwd, path)),
    disk: options.dryRun ? undefined : options,
    peek,
    read,
    checkWritable() {
      if (!options.dryRun) assertWritable(path, options.cwd);
    },
    async update(transform) {
      const run = (before: Document) => {
        const result = naming(path, () => transform(before));
        return { before, result, documents: [result.document] };
      };
      return options.dryRun
        ? run(await read())
        : updateFiles([path], options, ([before]) => run(before as Document));
    },
  };
}

export interface MemorySource extends Source {
  readonly text: string;
}

export function memorySource(
  path: string,
  initial: string,
  id: string = randomUUID(),
  documentCache = new DocumentCache(),
): MemorySource {
  let text = initial;
  return {
    path,
    id,
    get text() {
      return text;
    },
    peek: async () => text,
    read: async () => open(documentCache, path, text),
    checkWritable() {},
    async update(transform) {
      const before = open(documentCache, path, text);
      const result = naming(path, () => transform(before));
      text = compose(result.document);
      documentCache.keep(path, text, result.document);
      return { before, result };
    },
  };
}
