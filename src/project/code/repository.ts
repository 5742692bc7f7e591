import { statSync } from "node:fs";
import { join, posix, relative } from "node:path";
import { isPermitted, realPath, toPosix } from "../../files/bounds.js";
import { glance } from "../../files/file.js";
import { Git } from "../../files/git.js";
import { countLineEnds } from "../../markdown/lines.js";
import { MARKDOWN_FILE } from "../../markdown/syntax.js";
import { groupBy } from "../../support/collections.js";
import { UserError } from "../../support/errors.js";
import { isSecretFile } from "../../support/secret-files.js";
import { maskEverywhere } from "../../support/secrets.js";
import { escapeRegExp } from "../../support/text.js";
import type { Citation } from "../../threads/citations.js";
import type { Settings } from "../settings.js";
import { gitIn, type Part, partsOf } from "./checkouts.js";

const MAX_FILE_BYTES = 2_000_000;
/** Past this many files, a search has to be narrowed. */
const MAX_FILES_SEARCHED = 300;
const SAMPLE_FILES = 100;

const literal = (path: string): string => `:(literal)${path}`;

export interface Match {
  path: string;
  line: number;
  text: string;
}

/** The source that a model may be shown: what git tracks or would track, less keys and binaries. */
export class Repository {
  readonly files: readonly string[];
  private readonly readable: ReadonlySet<string>;
  private readonly untracked: readonly string[];
  private readonly git: Git;
  private readonly parts: readonly Part[];
  private readonly texts = new Map<string, string | undefined>();

  /** Paths start from `root`, and lead into the submodules that are checked out. */
  constructor(
    private readonly settings: Settings,
    readonly root = settings.root,
  ) {
    this.git = gitIn(root, settings);
    if (!isRepository(settings))
      throw new UserError(
        "--code needs git and a git repository. Run it inside one, or pass --no-code.",
      );
    this.parts = partsOf(root, settings);
    const list = (...which: string[]): string[] =>
      this.parts.flatMap(({ prefix, git }) =>
        (git?.list("ls-files", ...which, "--exclude-standard", "-z") ?? []).map(
          (path) => prefix + path,
        ),
      );
    const ignored = new Set(list("--cached", "--ignored"));
    this.untracked = list("--others");
    this.readable = new Set(
      [...list("--cached"), ...this.untracked].filter(
        (path) => !ignored.has(path) && !isSecretFile(path),
      ),
    );
    const folders = new Set(
      this.parts.flatMap(({ prefix, git }) => (git ? prefix.slice(0, -1) : [])),
    );
    this.files = [...this.readable].filter((path) => !folders.has(path)).sort();
  }

  /** Whether a path lies in a submodule that is not checked out, so that nothing is known of it. */
  isNotCheckedOut(path: string): boolean {
    return this.parts.some(({ prefix, git }) => !git && `${path}/`.startsWith(prefix));
  }

  /** A path as git spells it, from whatever a model wrote. */
  pathOf(written: string): string {
    return posix.normalize(written.replaceAll("\\", "/")).replace(/^\/|\/$/g, "");
  }

  /** With credentials masked, and a document's threads left out. Undefined if it may not be read. */
  read(written: string): string | undefined {
    const path = this.pathOf(written);
    // `fix` edits documents between one round and the next.
    if (MARKDOWN_FILE.test(path)) return this.load(path);
    if (!this.texts.has(path)) this.texts.set(path, this.load(path));
    return this.texts.get(path);
  }

  private load(path: string): string | undefined {
    const { root } = this;
    const { documentCache } = this.settings;
    const file = join(root, path);
    // A link is followed only to a file that could be read under its own name.
    if (
      !this.readable.has(path) ||
      !isPermitted(root, file) ||
      !this.readable.has(toPosix(relative(root, realPath(file))))
    )
      return undefined;
    const text =
      (statSync(file, { throwIfNoEntry: false })?.size ?? 0) > MAX_FILE_BYTES
        ? undefined
        : (this.settings.unsaved?.(file) ?? glance(file));
    if (text === undefined || text.includes("\0")) return undefined;
    return maskEverywhere(documentCache.bodyOf(file, text)?.text ?? text)
      .replace(/^\ufeff/, "")
      .replace(/\r\n?/g, "\n");
  }

  /** What git prints, split at `separator`. Each piece starts with a path. */
  private grep(args: readonly string[], separator: string, among?: readonly string[]): string[] {
    const plain = ["-I", "-z", "--no-color", "--no-line-number", "--no-column", "--full-name"];
    return this.parts.flatMap(({ prefix, git }) => {
      const paths = (among ?? [])
        .filter((path) => path.startsWith(prefix))
        .map((path) => literal(path.slice(prefix.length)));
      if (!git || (among && paths.length === 0)) return [];
      const { status, output, complaint } = git.spawn([
        "grep",
        ...plain,
        "--no-recurse-submodules",
        ...args,
        "--",
        ...paths,
      ]);
      // git exits 1 when nothing matches.
      if (status !== 0 && status !== 1)
        throw new UserError(`git grep failed: ${complaint}. Mend that, or pass --no-code.`);
      const pieces = output?.toString().split(separator) ?? [];
      return pieces.filter(Boolean).map((piece) => prefix + piece);
    });
  }

  /** The lines that hold the text, in any letter case. They come from `read`, so they hide what it hides. */
  search(text: string): Match[] {
    const wanted = text.toLowerCase();
    const holds = (content: string | undefined): boolean =>
      content?.toLowerCase().includes(wanted) ?? false;
    const tracked = this.grep(["-l", "-i", "-F", "-e", text], "\0");
    return [...tracked, ...this.untracked.slice(0, MAX_FILES_SEARCHED)]
      .filter((path) => this.readable.has(path))
      .sort((a, b) => Number(MARKDOWN_FILE.test(a)) - Number(MARKDOWN_FILE.test(b)))
      .slice(0, MAX_FILES_SEARCHED * 2)
      .filter((path) => holds(this.read(path)))
      .flatMap((path) =>
        (this.read(path) ?? "")
          .split("\n")
          .flatMap((content, index) =>
            holds(content) ? [{ path, line: index + 1, text: content }] : [],
          ),
      );
  }

  /** For each name in at most so many source files, those that hold it as a word. Names are letters, digits, `_` and `-`. */
  filesNaming(names: readonly string[], most: number): [name: string, paths: string[]][] {
    const step = Math.ceil(this.files.length / SAMPLE_FILES);
    const sample = this.files.filter((_, at) => at % step === 0);
    // One Perl pattern is many times quicker than a list of strings, but git may be built without it.
    const hasPerl =
      this.git.attempt("grep", "-q", "-P", "-e", ".", "--", ...sample.map(literal)) !== undefined;
    // Search a sample of files first, to drop names so common that they would flood the full search.
    const sampled = this.holdersOf(names, hasPerl, sample);
    const rare = names.filter((name) => (sampled.get(name)?.length ?? 0) <= most);
    return [...this.holdersOf(rare, hasPerl)].filter(([, paths]) => paths.length <= most);
  }

  private holdersOf(
    names: readonly string[],
    hasPerl: boolean,
    among?: string[],
  ): Map<string, string[]> {
    if (names.length === 0) return new Map();
    const pattern = `\\b(${names.join("|")})\\b`;
    const wanted = hasPerl
      ? ["-P", "-e", pattern]
      : ["-w", "-F", ...names.flatMap((name) => ["-e", name])];
    const found = this.grep(["-o", ...wanted], "\n", among);
    const fresh = this.untracked
      .slice(0, MAX_FILES_SEARCHED)
      .flatMap((path) =>
        (this.read(path)?.match(new RegExp(pattern, "g")) ?? []).map((name) => `${path}\0${name}`),
      );
    const pairs = [...new Set([...found, ...fresh])]
      .map((line) => line.split("\0"))
      .filter(([path = ""]) => this.readable.has(path) && !MARKDOWN_FILE.test(path));
    return new Map(
      [...groupBy(pairs, ([, name = ""]) => name)].map(([name, group]) => [
        name,
        group.map(([path = ""]) => path),
      ]),
    );
  }

  /** The line where a quote starts in a file, spacing aside. */
  lineOf({ path, quote }: Citation): number | undefined {
    const text = this.read(path);
    const words = quote.replace(/…$/, "").slice(0, 2000).replace(/\s+/g, "");
    if (text === undefined || words.length < 3) return undefined;
    // A thread shows a backtick as an apostrophe.
    const pattern = [...words]
      .map((character) => (character === "'" ? "['`]" : escapeRegExp(character)))
      .join("\\s*");
    const start = text.search(new RegExp(pattern));
    return start < 0 ? undefined : countLineEnds(text.slice(0, start)) + 1;
  }
}

export function isRepository({ root, env }: Settings): boolean {
  return new Git(root, env).attempt("rev-parse", "--is-inside-work-tree") === "true";
}
