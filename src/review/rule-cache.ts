import { buildStamp } from "../files/package.js";
import type { Cache } from "../models/cache.js";
import type { Context } from "../project/context.js";
import type { Neighbours } from "../project/neighbours.js";
import type { ProjectFiles } from "../rules/rule.js";
import { digest } from "../support/digest.js";
import type { FileReport } from "./report.js";
import type { Session } from "./session.js";

type Files = ProjectFiles & Partial<Pick<Neighbours, "exists">>;
type Look = [how: keyof Files, path: string];

interface CachedReport {
  report: FileReport;
  /** The files that the rules looked at, and a digest of what they found. */
  looks: Look[];
  found: string;
  /** For each shared value that they used, the key of the files behind it. */
  shared: string[];
}

function digestOf(looks: readonly Look[], files: Files): string {
  const found = looks.map(([how, path]) =>
    digest(how === "read" ? files.read(path)?.text : files[how]?.(path)),
  );
  return digest("looks", looks, found);
}

class Recorder {
  private readonly byName = new Map<string, Look>();

  get looks(): Look[] {
    return [...this.byName.values()];
  }

  wrap<Value>(how: Look[0], answer: (path: string) => Value): (path: string) => Value {
    return (path) => {
      this.byName.set(`${how} ${path}`, [how, path]);
      return answer(path);
    };
  }
}

/** The files behind a shared value are stored once, under a digest of what they held. */
function deriveAndStore<Args extends unknown[], Value>(
  files: ProjectFiles,
  cache: Cache,
  derive: (files: ProjectFiles, ...args: Args) => Value,
  ...args: Args
): { value: Value; key: string } {
  const recorder = new Recorder();
  const value = derive(
    { read: recorder.wrap("read", files.read), list: recorder.wrap("list", files.list) },
    ...args,
  );
  const key = digestOf(recorder.looks, files);
  cache.set(key, recorder.looks);
  return { value, key };
}

function isUnchanged(files: ProjectFiles, cache: Cache, key: string): boolean {
  const looks = cache.get(key) as Look[] | undefined;
  return looks !== undefined && digestOf(looks, files) === key;
}

/** All that shapes a report but the document's text and the files that the rules look at. */
function keyOf(path: string, { rules, settings }: Session, context: Context): string {
  return digest(
    "rules",
    buildStamp(),
    path,
    settings.mode,
    rules.map(({ rule, grade }) => [rule.id, grade]),
    settings.project.values.layouts,
    settings.project.values.mdx,
    context.feature?.siblings,
    context.acceptanceCriteria,
    context.requiredSections,
    context.decisions,
  );
}

/** Remembers documents that the rules have nothing more to say about, so that they need no parsing. */
export class RuleCache {
  /** The context to run the rules with. It records each file that they look for. */
  readonly context: Context;
  private readonly key: string;
  private readonly recorder = new Recorder();
  private readonly shared = new Set<string>();

  constructor(
    path: string,
    private readonly session: Session,
    private readonly real: Context,
  ) {
    this.key = keyOf(path, session, real);
    this.context = {
      ...real,
      exists: this.recorder.wrap("exists", real.exists),
      read: this.recorder.wrap("read", real.read),
      list: this.recorder.wrap("list", real.list),
      share: (derive, ...args) => {
        const { value, key } = real.share(deriveAndStore, session.caches.answers, derive, ...args);
        this.shared.add(key);
        return value;
      },
    };
  }

  recall(markdown: string): FileReport | undefined {
    const cache = this.session.caches.answers;
    const entry = cache.get(digest(this.key, markdown)) as CachedReport | undefined;
    const stillHolds =
      entry?.shared.every((key) => this.real.share(isUnchanged, cache, key)) &&
      digestOf(entry.looks, this.real) === entry.found;
    return entry && stillHolds
      ? { ...entry.report, ...(this.session.settings.dryRun && { diff: "" }) }
      : undefined;
  }

  /** `markdown` is the document after its review, which a second review would leave as it is. */
  keep(markdown: string, { diff, ...report }: FileReport): void {
    // A dry run that found something describes threads that are not on disk.
    if (diff) return;
    const { looks } = this.recorder;
    const entry: CachedReport = {
      report: { ...report, changes: { added: 0, reopened: 0, removed: 0 } },
      looks,
      found: digestOf(looks, this.real),
      shared: [...this.shared],
    };
    this.session.caches.answers.set(digest(this.key, markdown), entry);
  }
}
