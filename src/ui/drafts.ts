import * as fs from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import * as z from "zod/mini";
import { writeAtomically } from "../files/atomic-write.js";
import { isPermitted, realPath } from "../files/bounds.js";
import { shortDigest } from "../support/digest.js";
import { fileError } from "../support/errors.js";
import { masked, secretsOf } from "../threads/anchoring/masking.js";
import { Journal } from "../workflows/journal.js";
import { draftSchema } from "./draft-schema.js";
import type { OpenFile } from "./open-file.js";
import type { OpenOptions } from "./open-options.js";
import { positionsOf } from "./selection.js";
import type { Draft } from "./view.js";

const storedSchema = z.object({
  /** From the project's root. With `revision`, it finds the drafts of a file that was renamed. */
  document: z.string(),
  revision: z.string(),
  drafts: z.record(z.string(), draftSchema),
});

function readStored(root: string, path: string): z.infer<typeof storedSchema> | undefined {
  try {
    if (!isPermitted(root, path)) return undefined;
    return storedSchema.safeParse(JSON.parse(fs.readFileSync(path, "utf8"))).data;
  } catch {
    return undefined;
  }
}

/** What one person has typed on one document and not yet sent, kept beside its journal. */
export class Drafts {
  /** By the id of the thread that each answers, or `NEW_COMMENT`. */
  readonly all = new Map<string, Draft>();
  private readonly root: string;
  private readonly path: string;
  private readonly document: string;

  constructor(
    private readonly file: OpenFile,
    { me, isTemporary, settings }: OpenOptions,
    renamed?: Drafts,
  ) {
    // A piped plan's file is deleted on exit, so its drafts go by its text, in the caller's project.
    const name = isTemporary ? resolve(settings.cwd, `plan-${file.view.revision}`) : file.file;
    const journal = new Journal(name);
    const suffix = `-${shortDigest(6, me)}.drafts.json`;
    this.root = journal.root;
    this.path = journal.path.replace(/\.jsonl$/, suffix);
    this.document = isTemporary ? "" : relative(this.root, realPath(name));
    const old = renamed?.path ?? this.findRenamed(suffix);
    for (const path of [old, this.path])
      for (const [key, draft] of Object.entries(
        (path && readStored(this.root, path)?.drafts) || {},
      ))
        this.all.set(key, draft);
    for (const [key, draft] of renamed?.all ?? []) this.all.set(key, draft);
    if (!old || old === this.path || this.all.size === 0) return;
    if (this.write([...this.all.keys()]) === undefined) fs.rmSync(old, { force: true });
  }

  private findRenamed(suffix: string): string | undefined {
    const folder = dirname(this.path);
    if (!this.document || !fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory())
      return undefined;
    return fs
      .readdirSync(folder)
      .filter((name) => name.endsWith(suffix))
      .map((name) => join(folder, name))
      .find((path) => {
        const stored = readStored(this.root, path);
        return (
          stored?.revision === this.file.view.revision &&
          !fs.existsSync(join(this.root, stored.document))
        );
      });
  }

  /** Undefined, or a draft with no words, removes it. Returns why it could not be kept on disk. */
  set(key: string, draft: Draft | undefined): string | undefined {
    if (draft?.text.trim()) this.all.set(key, draft);
    else if (!this.all.delete(key)) return undefined;
    return this.write([key]);
  }

  /** Only `keys` are replaced, since the same person may have the document open twice. */
  private write(keys: readonly string[]): string | undefined {
    const { path, document, file } = this;
    const drafts = new Map(Object.entries(readStored(this.root, path)?.drafts ?? {}));
    for (const key of keys) {
      const draft = this.all.get(key);
      if (draft) drafts.set(key, this.withoutCredentials(draft));
      else drafts.delete(key);
    }
    try {
      const folder = dirname(path);
      const ignore = join(folder, ".gitignore");
      if (realPath(folder) !== folder)
        throw new Error("its folder is a symbolic link. Remove the link");
      if (drafts.size === 0) {
        fs.rmSync(path, { force: true });
        return undefined;
      }
      fs.mkdirSync(folder, { recursive: true });
      if (!fs.lstatSync(ignore, { throwIfNoEntry: false })) fs.writeFileSync(ignore, "*\n");
      const { revision } = file.view;
      writeAtomically(
        path,
        JSON.stringify({ document, revision, drafts: Object.fromEntries(drafts) }),
      );
      return undefined;
    } catch (error) {
      return fileError(path, "write", error).message;
    }
  }

  /** An excerpt can begin inside a credential, where masking would miss it, so one near any is left out. */
  private withoutCredentials(draft: Draft): Draft {
    const { body } = this.file.document;
    const text = masked(body, draft.text);
    const { source, length, place } = draft.selection;
    const { before = "", after = "" } = place ?? {};
    const touches = (part: string): boolean =>
      masked(body, part) !== part ||
      positionsOf(body.text, part).some((at) =>
        secretsOf(body).some(({ hiddenFrom, end }) => hiddenFrom < at + part.length && at < end),
      );
    if (touches(source)) return { ...draft, text, shown: "", selection: { source: "", length } };
    const apart = place && {
      ...place,
      before: touches(before) ? "…" : before,
      after: touches(after) ? "…" : after,
    };
    const { through } = draft.selection;
    const isCut = through !== undefined && secretsOf(body).length > 0;
    return {
      ...draft,
      text,
      shown: isCut ? "" : draft.shown,
      selection: { ...draft.selection, place: apart, through: isCut ? undefined : through },
    };
  }
}
