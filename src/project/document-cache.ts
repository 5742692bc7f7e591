import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { realPath } from "../files/bounds.js";
import { type Body, perBody } from "../markdown/body.js";
import { isMdxPath, MARKDOWN_FILE } from "../markdown/syntax.js";
import { digest } from "../support/digest.js";
import { naming, UserError } from "../support/errors.js";
import type { Document } from "../threads/document.js";
import { separate } from "../threads/syntax/separate.js";
import { Memo } from "./memo.js";

/** A parsed tree takes about forty times the memory of its text. */
const MAX_KEPT_CHARACTERS = 2_000_000;

const digestOf = perBody(({ text }) => digest(text));

/** The project's files as one session sees them, so that each text is parsed once whoever reads it. */
export class DocumentCache {
  readonly memo = new Memo();
  private readonly documents = new Map<string, { file: string; document: Document }>();
  /** By file, how many callers have reserved it and not yet let go. */
  private readonly readers = new Map<string, number>();
  /** By file, the digest of the body that was last opened or kept. */
  private readonly digests = new Map<string, string>();
  private size = 0;
  /** Every document was reserved at the last look, so there is no use in looking for one to drop. */
  private isAllReserved = false;

  /** Paths are absolute, or start from `cwd`. `isListedAsMdx` says which files are MDX whatever their extension. */
  constructor(
    private readonly cwd = ".",
    private readonly isListedAsMdx: (path: string) => boolean = () => false,
  ) {}

  private fileAt(path: string): string {
    return realPath(resolve(this.cwd, path));
  }

  /**
   * Until the returned function is called, these files stay once parsed, whatever room they take,
   * and the memo is held: it sees what `keep` is given, but may miss what others save meanwhile.
   */
  reserve(paths: readonly string[]): () => void {
    const files = paths.map((path) => this.fileAt(path));
    const count = (change: number): void => {
      for (const file of files) this.readers.set(file, (this.readers.get(file) ?? 0) + change);
    };
    count(1);
    const release = this.memo.hold();
    return () => {
      count(-1);
      this.isAllReserved = false;
      release();
    };
  }

  /** Keeps a document that was made in memory, under the text that it has on disk. */
  keep(path: string, text: string, document: Document): void {
    const file = this.fileAt(path);
    // New threads change nothing that the memo holds, but an edit to the author's text may.
    if (this.digests.get(file) !== digestOf(document.body)) this.memo.checkAgain();
    this.store(file, text, document);
  }

  private store(file: string, text: string, document: Document): void {
    this.digests.set(file, digestOf(document.body));
    if (!this.documents.delete(text)) this.size += text.length;
    this.documents.set(text, { file, document });
    if (!this.isAllReserved) this.dropOldest(text);
    if (!this.readers.get(file)) this.isAllReserved = false;
  }

  private dropOldest(newest: string): void {
    for (const [oldest, { file }] of this.documents) {
      if (this.size <= MAX_KEPT_CHARACTERS) return;
      if (oldest === newest || this.readers.get(file)) continue;
      this.documents.delete(oldest);
      this.size -= oldest.length;
    }
    this.isAllReserved = true;
  }

  open(path: string, text: string): Document {
    const mdx = isMdxPath(path) || this.isListedAsMdx(path);
    const known = this.documents.get(text)?.document;
    const document = known?.body.mdx === mdx ? known : naming(path, () => separate(text, { mdx }));
    this.store(this.fileAt(path), text, document);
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
  list(folder: string): readonly string[] {
    return this.memo.get(["list", folder], () => {
      this.memo.dependOn(folder);
      try {
        return readdirSync(folder, { withFileTypes: true })
          .map((entry) => entry.name + (entry.isDirectory() ? "/" : ""))
          .sort();
      } catch {
        // What cannot be listed holds no sibling.
        return [];
      }
    });
  }
}
