import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { realPath } from "../files/bounds.js";
import { stampOf } from "../files/stamp.js";
import type { Body } from "../markdown/body.js";
import { isMdxPath, MARKDOWN_FILE } from "../markdown/syntax.js";
import { naming, UserError } from "../support/errors.js";
import type { Document } from "../threads/document.js";
import { separate } from "../threads/syntax/separate.js";

/** A tree takes some forty times the room of its text. */
const MAX_KEPT_CHARACTERS = 2_000_000;

/** The project's files as one session sees them, so that each text is parsed once whoever reads it. */
export class Shelf {
  private readonly documents = new Map<string, { file: string; document: Document }>();
  private readonly listings = new Map<string, { stamp: string; names: string[] }>();
  /** By file, how many are still going to read it. */
  private readonly readers = new Map<string, number>();
  private size = 0;

  /** Paths are absolute, or start from `cwd`. `isListedAsMdx` says which files are MDX whatever their extension. */
  constructor(
    private readonly cwd = ".",
    private readonly isListedAsMdx: (path: string) => boolean = () => false,
  ) {}

  private fileAt(path: string): string {
    return realPath(resolve(this.cwd, path));
  }

  /** Once parsed, these files stay whatever room they take, until the returned function is called. */
  reserve(paths: readonly string[]): () => void {
    const files = paths.map((path) => this.fileAt(path));
    const count = (change: number): void => {
      for (const file of files) this.readers.set(file, (this.readers.get(file) ?? 0) + change);
    };
    count(1);
    return () => count(-1);
  }

  /** Keeps a document that was made in memory, under the text that it has on disk. */
  keep(path: string, text: string, document: Document): void {
    if (!this.documents.delete(text)) this.size += text.length;
    this.documents.set(text, { file: this.fileAt(path), document });
    for (const [oldest, { file }] of this.documents) {
      if (this.size <= MAX_KEPT_CHARACTERS || oldest === text) break;
      if (this.readers.get(file)) continue;
      this.documents.delete(oldest);
      this.size -= oldest.length;
    }
  }

  open(path: string, text: string): Document {
    const mdx = isMdxPath(path) || this.isListedAsMdx(path);
    const known = this.documents.get(text)?.document;
    const document = known?.body.mdx === mdx ? known : naming(path, () => separate(text, { mdx }));
    this.keep(path, text, document);
    return document;
  }

  /** Undefined for a file that cannot be read as a document. Reviewing it would say why. */
  bodyOf(path: string, text: string | undefined): Body | undefined {
    try {
      return text === undefined || !MARKDOWN_FILE.test(path)
        ? undefined
        : this.open(path, text).body;
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  /** Sorted. The names of folders end in a slash, and links to folders are not followed. */
  list(folder: string): string[] {
    const stamp = stampOf(folder);
    const known = this.listings.get(folder);
    if (known?.stamp === stamp) return known.names;
    let names: string[] = [];
    try {
      names = readdirSync(folder, { withFileTypes: true })
        .map((entry) => entry.name + (entry.isDirectory() ? "/" : ""))
        .sort();
    } catch {
      // What cannot be listed holds no sibling.
    }
    this.listings.set(folder, { stamp, names });
    return names;
  }
}
