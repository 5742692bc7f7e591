import { buildStamp } from "../files/package.js";
import type { Context } from "../project/context.js";
import { digest } from "../support/digest.js";
import type { FileReport } from "./report.js";
import type { Session } from "./session.js";

interface CachedReport {
  report: FileReport;
  /** The files that the rules looked for, and what they found. */
  probes: [path: string, exists: boolean | null][];
}

/** Remembers documents that the rules have nothing more to say about, so that they need no parsing. */
export class RuleCache {
  /** The context to run the rules with. It records each file that they look for. */
  readonly context: Context;
  private readonly probes = new Map<string, boolean | null>();

  constructor(
    private readonly path: string,
    private readonly session: Session,
    private readonly real: Context,
  ) {
    const exists = (file: string): boolean | undefined => {
      this.probes.set(file, real.exists(file) ?? null);
      return real.exists(file);
    };
    this.context = { ...real, exists };
  }

  private keyFor(markdown: string): string {
    const { rules, settings } = this.session;
    const { acceptanceCriteria, requiredSections } = this.real;
    const grades = rules.map(({ rule, grade }) => [rule.id, grade]);
    return digest(
      "rules",
      buildStamp(),
      this.path,
      settings.mode,
      grades,
      acceptanceCriteria,
      requiredSections,
      markdown,
    );
  }

  recall(markdown: string): FileReport | undefined {
    const entry = this.session.caches.answers.get(this.keyFor(markdown)) as
      | CachedReport
      | undefined;
    const stillHolds = entry?.probes.every(
      ([file, found]) => (this.real.exists(file) ?? null) === found,
    );
    return entry && stillHolds
      ? { ...entry.report, ...(this.session.settings.dryRun && { diff: "" }) }
      : undefined;
  }

  /** `markdown` is the document after its review, which a second review would leave as it is. */
  keep(markdown: string, { diff, ...report }: FileReport): void {
    // A dry run that found something describes threads that are not on disk.
    if (diff) return;
    const entry: CachedReport = {
      report: { ...report, changes: { added: 0, reopened: 0, removed: 0 } },
      probes: [...this.probes],
    };
    this.session.caches.answers.set(this.keyFor(markdown), entry);
  }
}
