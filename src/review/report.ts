import { type Mode, modeOf } from "../layouts/mode.js";
import { installedAgents } from "../models/agents/installed.js";
import type { AgentName } from "../models/agents/names.js";
import type { Backend } from "../models/choose.js";
import { emptyUsage, type Usage } from "../models/model.js";
import type { ContextItem } from "../project/context.js";
import type { InputError } from "../project/discover.js";
import { featureOf } from "../project/feature.js";
import { type Settings, typedPathOf } from "../project/settings.js";
import type { Skipped } from "../project/skipped.js";
import { UserError } from "../support/errors.js";
import { masked } from "../threads/anchoring/masking.js";
import { compose, type Document, warningsOf } from "../threads/document.js";
import { describeThreads, type ThreadInfo } from "../threads/list.js";
import type { Changes } from "../threads/merge.js";
import type { FailOn, Severity } from "../threads/thread.js";
import { blocks, EXIT, type ExitCode } from "./gate.js";
import type { HeldBack } from "./held-back.js";
import type { LeftOut } from "./left-out.js";

export interface Failure {
  reviewer: string;
  message: string;
  /** Its findings were read, but words beside them may hold more. A run that is blocked anyway exits 1. */
  unsure?: boolean;
}

/** Round 0 is the first review; each later one is the author's edits and a review of them. */
export interface RoundSummary {
  round: number;
  open: number;
  fixed: number;
  declined: number;
  reopened: number;
  added: number;
  tokens: number;
}

export interface FileReport {
  path: string;
  mode: Mode;
  changes: Changes;
  failures: Failure[];
  threads: ThreadInfo[];
  warnings: { line: number | null; message: string }[];
  heldBack: HeldBack[];
  /** The other files that models were given. */
  context: Omit<ContextItem, "text">[];
  /** Its path from the project root, if models read it: in this run, or in one that the cache remembers. */
  sentAs?: string;
  /** Text that its reviewers were not shown, if there is any. */
  leftOut?: LeftOut[];
  /** It is boilerplate that was not named, so no model read it. */
  rulesOnly?: boolean;
  /** It was not reviewed, and `threads` holds only those that stand for this run's findings. */
  sibling?: boolean;
  /** The text was saved while the models read an older one. */
  stale?: boolean;
  /** It is a plan that names source files, and a model reviewed it without them. */
  namesCode?: boolean;
  /** From `fix`. */
  rounds?: RoundSummary[];
  stopped?: string;
  /** What a dry run would have written, or what `fix` changed in the text, as a unified diff. */
  diff?: string;
}

export interface Reviewed {
  report: FileReport;
  document: Document;
}

export interface Report {
  version: 1;
  backend: Backend;
  model: string | null;
  /** The coding agents on the PATH, when a review had no model set up and there are any. */
  agentsFound?: AgentName[];
  /** Every file was read and every reviewer answered. */
  complete: boolean;
  passed: boolean;
  exitCode: ExitCode;
  failOn: FailOn;
  open: Record<Severity | "total", number>;
  /** How many of the models' findings did not become threads. */
  heldBack: number;
  dryRun: boolean;
  files: FileReport[];
  /** Files that could not be read or written. */
  errors: InputError[];
  /** All that was named and not taken, but for what `--since` finds unchanged. */
  skipped: Skipped[];
  usage: Usage;
}

export async function diffOf(path: string, before: Document, after: Document): Promise<string> {
  const [old, fresh] = [compose(before), compose(after)];
  if (old === fresh) return "";
  const { createTwoFilesPatch, OMIT_HEADERS } = await import("diff");
  const patch = createTwoFilesPatch(`a/${path}`, `b/${path}`, old, fresh, undefined, undefined, {
    context: 2,
    headerOptions: OMIT_HEADERS,
  });
  // The library would spell a name that is not ASCII in octal.
  return `--- a/${path}\n+++ b/${path}\n${masked(before.body, patch)}`;
}

/** The report on a file that was `before` and now is, or in a dry run would be, `after`. */
export async function reportFile(
  path: string,
  before: Document,
  after: Document,
  settings: Settings,
  details: Partial<FileReport> = {},
): Promise<FileReport> {
  const onDisk = settings.dryRun ? before : after;
  return {
    path,
    mode: details.mode ?? modeOf(featureOf(path, settings), settings),
    changes: { added: 0, reopened: 0, removed: 0 },
    failures: [],
    heldBack: [],
    context: [],
    ...details,
    threads: describeThreads(after, onDisk),
    warnings: [...warningsOf(onDisk), ...(details.warnings ?? [])],
    ...(settings.dryRun && { diff: await diffOf(path, before, after) }),
  };
}

/** A finding whose thread is in a file that was not named still shuts the gate, so the report shows that thread. */
export function reportSiblings(
  documents: readonly { path: string; seen: Document }[],
  outcomes: ReadonlyMap<string, { restedOn: string[] }>,
  settings: Settings,
): Promise<Reviewed[]> {
  const idsIn = (path: string): string[] => outcomes.get(path)?.restedOn ?? [];
  return Promise.all(
    documents
      .filter(({ path }) => idsIn(path).length > 0)
      .map(async ({ path, seen: document }) => {
        const whole = await reportFile(typedPathOf(path, settings), document, document, settings);
        const threads = whole.threads.filter(({ id }) => idsIn(path).includes(id));
        return { document, report: { ...whole, threads, warnings: [], sibling: true } };
      }),
  );
}

/** A sibling's thread is listed once, even if findings of several features repeat it. */
function withoutRepeats(files: readonly FileReport[]): FileReport[] {
  const nameOf = (path: string, { id, status }: ThreadInfo): string => `${id} ${status} ${path}`;
  const own = files.filter(({ sibling }) => !sibling);
  const listed = new Set(
    own.flatMap(({ path, threads }) => threads.map((each) => nameOf(path, each))),
  );
  const siblings = files.flatMap((file) => {
    const isFirst = (each: ThreadInfo): boolean =>
      listed.size < listed.add(nameOf(file.path, each)).size;
    const threads = file.sibling ? file.threads.filter(isFirst) : [];
    return threads.length > 0 ? { ...file, threads } : [];
  });
  return [...own, ...siblings];
}

/** Lets the other files go on when one is bad. */
export async function orInputError<T>(
  path: string,
  work: () => Promise<T>,
): Promise<T | InputError> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof UserError) return { path, message: error.message };
    throw error;
  }
}

/** For a review that ran offline without being asked to. */
export function withAgentsFound(report: Report, { backend, env }: Settings): Report {
  const agentsFound = report.backend === "offline" && !backend ? installedAgents(env) : [];
  return agentsFound.length > 0 ? { ...report, agentsFound } : report;
}

export function buildReport(
  results: readonly (FileReport | InputError)[],
  { failOn, allowPartial, dryRun = false }: Pick<Settings, "failOn" | "allowPartial" | "dryRun">,
  caller?: { model: { backend: Backend; name: string }; usage: Usage },
): Report {
  const files = withoutRepeats(results.filter((result) => "threads" in result));
  const errors = results.filter((result) => "message" in result);
  const threads = files.flatMap((file) => file.threads);
  const open = { CRITICAL: 0, HIGH: 0, MEDIUM: 0, LOW: 0, total: 0 };
  for (const { severity } of threads.filter(({ status }) => status === "OPEN")) {
    open[severity]++;
    open.total++;
  }
  const hasFailures = files.some((file) => file.failures.length > 0);
  let exitCode: ExitCode = threads.some((thread) => blocks(thread, failOn))
    ? EXIT.blocked
    : EXIT.passed;
  const isStale = files.some((file) => file.stale);
  const isBroken = files.some((file) => file.failures.some(({ unsure }) => !unsure));
  if ((isBroken || ((isStale || hasFailures) && exitCode === EXIT.passed)) && !allowPartial)
    exitCode = EXIT.reviewerFailed;
  if (errors.length > 0) exitCode = EXIT.badInput;
  return {
    version: 1,
    backend: caller?.model.backend ?? "offline",
    model: caller?.model.name ?? null,
    complete: !hasFailures && !isStale && errors.length === 0,
    passed: exitCode === EXIT.passed,
    exitCode,
    failOn,
    open,
    heldBack: files.reduce((sum, file) => sum + file.heldBack.length, 0),
    dryRun,
    files,
    errors,
    skipped: [],
    usage: { ...(caller?.usage ?? emptyUsage()) },
  };
}
