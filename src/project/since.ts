import { existsSync } from "node:fs";
import { join, posix, relative } from "node:path";
import { toPosix } from "../files/bounds.js";
import { decode, decodeRoughly } from "../files/encoding.js";
import { glance } from "../files/file.js";
import { Git } from "../files/git.js";
import { isRulesOnly } from "../layouts/index.js";
import { readingOrder } from "../layouts/layout.js";
import { type Feature, placeIn, placeOf } from "../layouts/place.js";
import type { Body } from "../markdown/body.js";
import { withoutProgress } from "../markdown/progress.js";
import { type Section, sectionDigest } from "../markdown/sections.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { countWhile, groupBy } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { featureInPast, featureOf, type Past } from "./feature.js";
import type { FileView } from "./neighbours.js";
import { rootPathOf, type Settings } from "./settings.js";
import { foldersOf } from "./skipped.js";

/** A document as it stood at the merge base. */
export interface Baseline {
  /** From the project root; another name if it has since been renamed. */
  path: string;
  body: Body;
  /** The project's files as they were then. */
  view: FileView;
  /** A document that this one is built from has changed. */
  hasNewSpec: boolean;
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
  before: Body;
  sections: readonly Section[];
  /** Text is gone or changed that any section may have relied on, so a serious finding counts anywhere. */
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
  // A section still exists if one has its title and no fewer blocks, or a new title and the same blocks.
  const livesOn = (old: Section): boolean => {
    const was = blocksIn(baseline.body, old);
    return sections.some((section) => {
      const now = blocksIn(body, section);
      return section.title === old.title ? now.length >= was.length : now.join() === was.join();
    });
  };
  return {
    before: baseline.body,
    sections,
    reachesFurther: baseline.hasNewSpec || !sectionsNotIn(body, baseline.body).every(livesOn),
  };
}

function mergeBase(git: Git, ref: string): string {
  const { refusal } = git;
  if (refusal !== undefined)
    throw new UserError(`--since needs git and a git repository that it can open: ${refusal}`);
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
  readonly changed: Map<string, string | undefined>;
  private readonly git: Git;
  private readonly base: string;
  /** A Markdown file was added, edited or removed. */
  readonly touchesMarkdown: boolean;
  private readonly hasRemovals: boolean;
  /** The files that git tracks or would track, and their folders, which end in a slash. */
  private readonly seen: Set<string>;
  private basePaths?: Set<string>;
  private baseFolders?: Map<string, string[]>;
  private readonly rewritten = new Map<string, boolean>();

  constructor(
    ref: string,
    private readonly settings: Settings,
  ) {
    this.git = new Git(settings.root, settings.env);
    this.base = mergeBase(this.git, ref);
    this.changed = this.git.changes(this.base);
    const untracked = this.git.list("ls-files", "--others", "--exclude-standard", "-z");
    for (const path of untracked) this.changed.set(path, undefined);
    const isMarkdown = (path: string): boolean => MARKDOWN_FILE.test(path);
    this.hasRemovals = this.git.removals(this.base).some(isMarkdown);
    this.touchesMarkdown = this.hasRemovals || [...this.changed.keys()].some(isMarkdown);
    // A nested repository is listed as one folder, and git sees nothing in it.
    const files = [...this.git.list("ls-files", "-z"), ...untracked].map((path) =>
      path.replace(/\/$/, ""),
    );
    this.seen = new Set(["/", ...files, ...files.flatMap(foldersOf)]);
  }

  /** Whether git can tell of a change to this file, or to anything in this folder. */
  sees(path: string, isFolder: boolean): boolean {
    return this.seen.has(isFolder ? `${path}/` : path);
  }

  /** The files and folders at the merge base. A folder's path ends in a slash. */
  private get atBase(): Set<string> {
    if (this.basePaths) return this.basePaths;
    const files = this.git.list("ls-tree", "-r", "--name-only", "-z", this.base);
    this.basePaths = new Set([...files, ...files.flatMap(foldersOf)]);
    return this.basePaths;
  }

  had = (path: string): boolean =>
    path === "" || this.atBase.has(path) || this.atBase.has(`${path}/`);

  get baseDocuments(): string[] {
    return [...this.atBase].filter((path) => MARKDOWN_FILE.test(path));
  }

  private bytesAtBase(path: string): Buffer | undefined {
    return this.git.bytes("cat-file", "blob", `${this.base}:${path}`);
  }

  private readonly view: FileView = {
    has: (file) => this.had(toPosix(relative(this.settings.root, file))),
    text: (file) => {
      const path = toPosix(relative(this.settings.root, file));
      if (!this.changed.has(path) && existsSync(file)) return glance(file);
      const bytes = this.bytesAtBase(path);
      return bytes && decodeRoughly(bytes);
    },
  };

  private readonly past: Past = {
    list: (folder) => {
      this.baseFolders ??= groupBy(this.atBase, (path) => path.replace(/[^/]+\/?$/, ""));
      return (this.baseFolders.get(folder) ?? []).map((path) => path.slice(folder.length));
    },
    text: (path) => this.view.text(join(this.settings.root, path)),
  };

  /** Whether the author's text differs from the base's. New threads and ticks are no change. */
  private isRewritten(path: string): boolean {
    if (!this.changed.has(path)) return false;
    const { root, documentCache } = this.settings;
    const textOf = (text: string | undefined): string =>
      withoutProgress(documentCache.bodyOf(join(root, path), text)?.text ?? "");
    const answer =
      this.rewritten.get(path) ??
      textOf(this.view.text(join(root, this.changed.get(path) ?? path))) !==
        textOf(glance(join(root, path)));
    this.rewritten.set(path, answer);
    return answer;
  }

  /** The documents that one is built from. */
  private specsOf(feature: Feature | undefined): string[] {
    if (!feature) return [];
    // A story shares the product's requirements with every other story, and is not redone for them.
    const isOwn = (sibling: string): boolean =>
      feature.feature === undefined ||
      placeOf(this.settings.layouts, sibling)?.layout !== feature.layout ||
      placeIn(feature.layout, sibling)?.feature !== undefined;
    return feature.siblings
      .filter(
        ({ path, role }) =>
          role !== "principles" &&
          readingOrder(role) < readingOrder(feature.role) &&
          !isRulesOnly(feature.layout, path) &&
          isOwn(path),
      )
      .map(({ path }) => path);
  }

  /** Whether a document that this one is or was built from has been edited, added, deleted or renamed. */
  hasNewSpec(path: string): boolean {
    const { settings } = this;
    const specs = this.specsOf(featureOf(join(settings.root, path), settings));
    const isRewritten = (spec: string): boolean =>
      this.isRewritten(spec) || this.isRewritten(rootPathOf(join(settings.root, spec), settings));
    if (specs.some(isRewritten)) return true;
    if (!this.hasRemovals) return false;
    const old = this.changed.get(path) ?? path;
    const oldSpecs = this.specsOf(featureInPast(old, this.past, settings));
    // A feature that is renamed as a whole keeps its specs.
    const movedAlong = (spec: string): string =>
      posix.join(posix.dirname(path), posix.relative(posix.dirname(old), spec));
    const now = new Set(specs);
    return (
      oldSpecs.length !== specs.length ||
      oldSpecs.some((spec) => !now.has(spec) && !now.has(movedAlong(spec)))
    );
  }

  /** Undefined for a document that is new, or that could not be read then: all of it counts. */
  async baselineOf(now: string): Promise<Baseline | undefined> {
    const path = this.changed.has(now) ? this.changed.get(now) : now;
    const bytes = path && this.bytesAtBase(path);
    if (!path || !bytes) return undefined;
    try {
      const { text } = await decode(bytes, this.settings.encoding);
      return {
        path,
        body: this.settings.documentCache.open(join(this.settings.root, path), text).body,
        view: this.view,
        hasNewSpec: this.hasNewSpec(now),
      };
    } catch (error) {
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }
}
