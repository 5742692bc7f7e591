import { decode } from "../files/encoding.js";
import { Git } from "../files/git.js";
import type { Body } from "../markdown/body.js";
import { type Section, sectionDigest } from "../markdown/sections.js";
import { isMdxPath } from "../markdown/syntax.js";
import { countWhile } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { separate } from "../threads/syntax/separate.js";
import type { Settings } from "./settings.js";

/** A document as it stood at the merge base. */
export interface Baseline {
  /** From the project root; another name if it has since been renamed. */
  path: string;
  body: Body;
  /** Whether a file or folder, named from the project root, was there then. */
  had(path: string): boolean;
}

export function changedSince(baseline: Baseline, body: Body): Section[] {
  return sectionsNotIn(baseline.body, body);
}

function sectionsNotIn(other: Body, body: Body): Section[] {
  const known = new Set(other.sections.map((section) => sectionDigest(other.text, section)));
  return body.sections.filter((section) => !known.has(sectionDigest(body.text, section)));
}

/** The part of a document that a change puts under review. */
export interface Scope {
  sections: readonly Section[];
  /** Text is gone that any section may have relied on, so a serious finding counts anywhere. */
  reachesFurther: boolean;
}

export function scopeOf(baseline: Baseline, body: Body): Scope {
  const sections = changedSince(baseline, body);
  const blocksIn = ({ blocks, text }: Body, { start, end }: Section): string[] =>
    blocks.leaves
      .slice(
        countWhile(blocks.leaves, (block) => block.start < start),
        countWhile(blocks.leaves, (block) => block.start < end),
      )
      .filter(({ node }) => node.type !== "heading")
      .map((block) => text.slice(block.start, block.end));
  // A section lives on under its title with no fewer blocks, or under a new title with the same ones.
  const livesOn = (old: Section): boolean => {
    const was = blocksIn(baseline.body, old);
    return sections.some((section) => {
      const now = blocksIn(body, section);
      return section.title === old.title ? now.length >= was.length : now.join() === was.join();
    });
  };
  return { sections, reachesFurther: !sectionsNotIn(body, baseline.body).every(livesOn) };
}

function mergeBase(git: Git, ref: string): string {
  if (git.attempt("rev-parse", "--is-inside-work-tree") !== "true")
    throw new UserError("--since needs git and a git repository. Run it inside one.");
  const commit = git.commitOf(ref);
  const base = commit && git.attempt("merge-base", commit, "HEAD");
  if (base) return base;
  if (git.isShallow) {
    throw new UserError(
      `--since ${ref}: this clone is shallow, and does not reach the merge base. Run "git fetch --unshallow", or check out with "fetch-depth: 0".`,
    );
  }
  throw new UserError(
    commit
      ? `--since ${ref}: it has no history in common with HEAD. Name the branch that this one came from.`
      : `--since ${ref}: git knows no such commit. Fetch it, or check the name.`,
  );
}

/** What the working tree, committed or not, has changed since its merge base with a ref. */
export class ChangeSet {
  /** Each changed path from the root, with its path at the base if it was there. */
  readonly changed = new Map<string, string | undefined>();
  private readonly git: Git;
  private readonly base: string;
  private basePaths?: Set<string>;

  constructor(
    ref: string,
    private readonly settings: Settings,
  ) {
    this.git = new Git(settings.root, settings.env);
    this.base = mergeBase(this.git, ref);
    const fields = this.git.list(
      "diff",
      "--name-status",
      "--find-renames",
      "--no-ext-diff",
      "-z",
      this.base,
      "--",
    );
    for (let index = 0; index < fields.length; ) {
      const [status = "", old = ""] = [fields[index++], fields[index++]];
      const path = status.startsWith("R") ? (fields[index++] ?? "") : old;
      if (status !== "D") this.changed.set(path, status === "A" ? undefined : old);
    }
    for (const path of this.git.list("ls-files", "--others", "--exclude-standard", "-z"))
      this.changed.set(path, undefined);
  }

  had = (path: string): boolean => {
    this.basePaths ??= new Set([
      "",
      ...this.git.list("ls-tree", "-r", "-t", "--name-only", "-z", this.base),
    ]);
    return this.basePaths.has(path);
  };

  /** Undefined for a document that is new, or that could not be read then: all of it counts. */
  async baselineOf(changedPath: string): Promise<Baseline | undefined> {
    const path = this.changed.get(changedPath);
    const bytes = path && this.git.bytes("cat-file", "blob", `${this.base}:${path}`);
    if (!path || !bytes) return undefined;
    try {
      const { text } = await decode(bytes, this.settings.encoding);
      return { path, body: separate(text, { mdx: isMdxPath(path) }).body, had: this.had };
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }
}
