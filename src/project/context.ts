import { existsSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { assertPermitted, realPath, toPosix } from "../files/bounds.js";
import { type FileOptions, readCompanion } from "../files/file.js";
import { parseJsonText, readJson } from "../files/json-file.js";
import type { Role } from "../layouts/layout.js";
import type { Mode } from "../layouts/mode.js";
import { modeOf } from "../layouts/mode.js";
import { type Feature, placeIn } from "../layouts/place.js";
import { pair } from "../layouts/plain.js";
import { withoutScratchpad } from "../markdown/scratchpad.js";
import type { RuleInput } from "../rules/rule.js";
import { UserError } from "../support/errors.js";
import { isRecord } from "../support/json.js";
import { compose, type Document } from "../threads/document.js";
import { type Decisions, readDecisions } from "./decision-log.js";
import type { DocumentCache } from "./document-cache.js";
import { featureOf, isPaired } from "./feature.js";
import { NO_NEIGHBOURS, neighboursOf, ON_DISK } from "./neighbours.js";
import { rootPathOf, type Settings } from "./settings.js";

export interface ContextItem {
  /** From the project root. */
  path: string;
  kind:
    | "ticket"
    | "context"
    | "spec"
    | "sibling"
    | "standing"
    | "principles"
    | "link"
    | "code"
    | "decisions";
  sent: "whole" | "excerpt" | "outline" | "omitted";
  text: string;
  /** It goes with the document by its file name alone: no flag or state file names it. */
  isImplied?: boolean;
}

/** All that is known of a document beyond its own text. */
export interface Context extends Omit<RuleInput, "body"> {
  /** The files that are sent whole, whatever their size. */
  items: ContextItem[];
  decisions: Decisions;
  /** The ticket's state file, in projects that keep one. */
  stateFile?: string;
}

export interface ContextOptions extends FileOptions {
  root: string;
  documentCache: DocumentCache;
  unsaved?: Settings["unsaved"];
  ticket?: string;
  context?: readonly string[];
}

interface Wanted {
  kind: ContextItem["kind"];
  file: string;
  isImplied?: boolean;
}

function ticketIdOf(path: string): string {
  return basename(path).replace(/(?:-impl|-context)?\.mdx?$/, "");
}

/** As the user would type it, for messages. */
function shown(file: string, { cwd }: ContextOptions): string {
  return toPosix(relative(realPath(cwd), file)) || ".";
}

function stateFileFor(id: string, { root }: ContextOptions): string | undefined {
  const file = join(root, ".claude", "swe-state", `${id}.json`);
  return !/[\\/]/.test(id) && existsSync(file) ? file : undefined;
}

async function wantedByState(
  stateFile: string,
  mode: Mode,
  options: ContextOptions,
): Promise<Wanted[]> {
  const name = shown(stateFile, options);
  assertPermitted(options.root, stateFile, name);
  const state = await readJson(name, { cwd: realPath(options.cwd) });
  if (!isRecord(state))
    throw new UserError(`${name}: it must hold a JSON object. Correct it, or delete it.`);
  const fields: [Wanted["kind"], string, string][] = [
    ["ticket", "intake", "ticket_file"],
    ["context", "spec", "context_file"],
    ["spec", "spec", "spec_file"],
  ];
  return fields.flatMap(([kind, stageName, key]) => {
    const stage = isRecord(state.stages) ? state.stages[stageName] : undefined;
    const value = isRecord(stage) ? stage[key] : undefined;
    if (!value || (kind === "spec" && mode !== "impl")) return [];
    if (typeof value !== "string")
      throw new UserError(`${name}: stages.${stageName}.${key} must be a path. Correct it.`);
    const file = resolve(options.root, value);
    assertPermitted(options.root, file, name);
    if (!existsSync(file))
      throw new UserError(
        `${name}: stages.${stageName}.${key} names "${value}", which is missing. Correct the path, or remove the key.`,
      );
    return [{ kind, file }];
  });
}

/** `X-context.md`, and for a plan `X.md`, go with a document as if a flag had named them. */
function wantedByName(feature: Feature | undefined, mode: Mode, root: string): Wanted[] {
  const paired = (role: Role, kind: Wanted["kind"]): Wanted[] =>
    (feature?.siblings ?? [])
      .filter(
        ({ path }) => isPaired(feature?.path ?? "", path) && placeIn(pair, path)?.role === role,
      )
      .map(({ path }) => ({ kind, file: join(root, path), isImplied: true }));
  return [
    ...paired("supporting", "context"),
    ...(mode === "impl" ? paired("requirements", "spec") : []),
  ];
}

function criteriaIn(path: string, text: string): string[] {
  const ticket = /\.json$/i.test(path) ? parseJsonText(path, text) : undefined;
  const criteria: unknown[] =
    isRecord(ticket) && Array.isArray(ticket.acceptance_criteria) ? ticket.acceptance_criteria : [];
  return criteria
    .map((each) => (isRecord(each) ? (each.text ?? each.description) : each))
    .filter((each) => typeof each === "string");
}

/** A file that goes with the documents, as a dry run of `fix` would have left it. */
export async function readDocument(file: string, options: ContextOptions): Promise<Document> {
  return options.documentCache.open(shown(file, options), await readBeside(file, options));
}

async function readBeside(file: string, options: ContextOptions): Promise<string> {
  return (
    options.unsaved?.(file)?.replace(/^\ufeff/, "") ??
    readCompanion(shown(file, options), { ...options, cwd: realPath(options.cwd) })
  );
}

/** Threads are left out, so that reviewing one file does not change the text that goes with another. */
export async function readContextText(file: string, options: ContextOptions): Promise<string> {
  if (/\.(?:json|ya?ml)$/i.test(file)) return readBeside(file, options);
  const document = await readDocument(file, options);
  return compose({ ...document, body: withoutScratchpad(document.body), clusters: [] });
}

/** The ticket and the other files that go with a document by name, by state file or by flag. */
export async function loadContext(path: string, options: Settings): Promise<Context> {
  const feature = featureOf(path, options);
  const mode = modeOf(feature, options);
  const { root, ticket } = options;
  const cwd = realPath(options.cwd);
  const document = resolve(cwd, path);
  const stateByFlag =
    ticket && !existsSync(resolve(cwd, ticket)) ? stateFileFor(ticket, options) : undefined;
  const stateFile = stateByFlag ?? stateFileFor(ticketIdOf(path), options);
  let wanted = stateFile
    ? await wantedByState(stateFile, mode, options)
    : wantedByName(feature, mode, root);
  if (ticket && !stateByFlag)
    wanted = [
      { kind: "ticket", file: resolve(cwd, ticket) },
      ...wanted.filter(({ kind }) => kind !== "ticket"),
    ];
  wanted.push(
    ...(options.context ?? []).map(
      (file): Wanted => ({ kind: "context", file: resolve(cwd, file) }),
    ),
  );

  // A plan or a page of background is not a spec, and need not have a spec's sections.
  const isBackground = path.endsWith("-context.md");
  const isSpec = mode === "spec" && !isBackground && feature?.role !== "supporting";
  const { unsaved } = options;
  // A new view each time, since what the rules remember of one does not follow edits in memory.
  const view = unsaved && {
    ...ON_DISK,
    text: (file: string) => unsaved(file) ?? ON_DISK.text(file),
  };
  const context: Context = {
    mode,
    feature,
    items: [],
    decisions: await readDecisions([rootPathOf(path, options)], options),
    stateFile,
    acceptanceCriteria: [],
    requiredSections: (isSpec && options.project.values.requiredSections) || [],
    ...(path === "-" ? NO_NEIGHBOURS : neighboursOf(realPath(document), options, view)),
  };
  const seen = new Set([realPath(document)]);
  const named = new Set(wanted.flatMap(({ file, isImplied }) => (isImplied ? [] : realPath(file))));
  for (const { kind, file } of wanted) {
    if (seen.has(realPath(file))) continue;
    seen.add(realPath(file));
    const text = await readContextText(file, options);
    if (kind === "ticket" && !isBackground)
      context.acceptanceCriteria = criteriaIn(shown(file, options), text);
    context.items.push({
      path: toPosix(relative(root, file)),
      kind,
      sent: "whole",
      text,
      ...(!named.has(realPath(file)) && { isImplied: true }),
    });
  }
  return context;
}
