import { buildStamp } from "../files/package.js";
import type { Context } from "../project/context.js";
import type { Neighbours } from "../project/neighbours.js";
import { digest } from "../support/digest.js";
import type { FileReport } from "./report.js";
import type { Session } from "./session.js";

interface CachedReport {
  report: FileReport;
  /** The files that the rules looked at, and what they found. */
  probes: [look: Look, path: string, found: unknown][];
}

type Look = keyof Neighbours;

/** Remembers documents that the rules have nothing more to say about, so that they need no parsing. */
export class RuleCache {
  /** The context to run the rules with. It records each file that they look for. */
  readonly context: Context;
  private readonly looks = new Map<string, [Look, string]>();

  constructor(
    private readonly path: string,
    private readonly session: Session,
    private readonly real: Context,
  ) {
    const noting =
      <Value>(look: Look, answer: (file: string) => Value) =>
      (file: string): Value => {
        this.looks.set(`${look} ${file}`, [look, file]);
        return answer(file);
      };
    this.context = {
      ...real,
      exists: noting("exists", real.exists),
      read: noting("read", real.read),
      list: noting("list", real.list),
    };
  }

  private probe(look: Look, file: string): unknown {
    return digest(look === "read" ? this.real.read(file)?.text : this.real[look](file));
  }

  private keyFor(markdown: string): string {
    const { rules, settings } = this.session;
    const { acceptanceCriteria, requiredSections, feature } = this.real;
    const grades = rules.map(({ rule, grade }) => [rule.id, grade]);
    return digest(
      "rules",
      buildStamp(),
      this.path,
      settings.mode,
      grades,
      settings.project.values.layouts,
      settings.project.values.mdx,
      feature?.siblings,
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
      ([look, file, found]) => this.probe(look, file) === found,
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
      probes: [...this.looks.values()].map(([look, file]) => [look, file, this.probe(look, file)]),
    };
    this.session.caches.answers.set(this.keyFor(markdown), entry);
  }
}
