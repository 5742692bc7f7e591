import { readdirSync } from "node:fs";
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
  private readonly documents = new Map<string, Document>();
  private readonly listings = new Map<string, { stamp: string; names: string[] }>();
  private size = 0;

  /** `isListedAsMdx` says which files are MDX whatever their extension. */
  constructor(private readonly isListedAsMdx: (path: string) => boolean = () => false) {}

  /** Keeps a document that was made in memory, under the text that it has on disk. */
  keep(text: string, document: Document): void {
    if (!this.documents.delete(text)) this.size += text.length;
    this.documents.set(text, document);
    for (const oldest of this.documents.keys()) {
      if (this.size <= MAX_KEPT_CHARACTERS || oldest === text) break;
      this.documents.delete(oldest);
      this.size -= oldest.length;
    }
  }

  /** `path` is absolute, or relative to the working directory. */
  open(path: string, text: string): Document {
    const mdx = isMdxPath(path) || this.isListedAsMdx(path);
    const known = this.documents.get(text);
    const document = known?.body.mdx === mdx ? known : naming(path, () => separate(text, { mdx }));
    this.keep(text, document);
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
