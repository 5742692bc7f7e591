import { randomUUID } from "node:crypto";
import { resolve } from "node:path";
import { realPath } from "../files/bounds.js";
import { assertWritable, type FileOptions, readText, updateText } from "../files/file.js";
import { refuseConflicts } from "../markdown/conflicts.js";
import { checkLimits } from "../markdown/limits.js";
import { naming, UserError } from "../support/errors.js";
import { compose, type Document } from "../threads/document.js";
import { Shelf } from "./shelf.js";

export interface Update<Result> {
  before: Document;
  result: Result;
}

/** Somewhere that a document lives: a file, or memory for standard input and trial runs. */
export interface Source {
  path: string;
  /** The same from run to run for one document, so that reviewers can tell what has changed. */
  id: string;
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

function open(shelf: Shelf, path: string, text: string): Document {
  naming(path, () => refuseConflicts(text));
  return shelf.open(path, text);
}

export function fileSource(
  path: string,
  options: FileOptions & { dryRun?: boolean; shelf: Shelf },
): Source {
  const { shelf } = options;
  const checkFormat = (): void => {
    if (OTHER_FORMAT.test(path))
      throw new UserError(
        `${path}: this is not Markdown, and threads would break it. Name a Markdown file.`,
      );
  };
  const peek = async (): Promise<string> => {
    const { text } = await readText(path, options);
    checkFormat();
    return text;
  };
  const read = async (): Promise<Document> => open(shelf, path, await peek());
  return {
    path,
    id: realPath(resolve(options.cwd, path)),
    peek,
    read,
    checkWritable() {
      if (!options.dryRun) assertWritable(path, options.cwd);
    },
    async update(transform) {
      if (options.dryRun) {
        const before = await read();
        return { before, result: naming(path, () => transform(before)) };
      }
      checkFormat();
      const update = await updateText(path, options, (text) => {
        const before = open(shelf, path, text);
        const result = naming(path, () => transform(before));
        const markdown = compose(result.document);
        // What we write, we must be able to open again.
        if (markdown.length > text.length)
          naming(path, () => checkLimits(markdown, before.body.mdx));
        return { before, result, markdown };
      });
      shelf.keep(path, update.markdown, update.result.document);
      return update;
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
  shelf = new Shelf(),
): MemorySource {
  let text = initial;
  return {
    path,
    id,
    get text() {
      return text;
    },
    peek: async () => text,
    read: async () => open(shelf, path, text),
    checkWritable() {},
    async update(transform) {
      const before = open(shelf, path, text);
      const result = naming(path, () => transform(before));
      text = compose(result.document);
      shelf.keep(path, text, result.document);
      return { before, result };
    },
  };
}
