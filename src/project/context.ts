import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { assertPermitted, isPermitted, realPath, toPosix } from "../files/bounds.js";
import { type FileOptions, readCompanion } from "../files/file.js";
import { parseJsonText, readJson } from "../files/json-file.js";
import { isMdxPath } from "../markdown/syntax.js";
import type { RuleInput } from "../rules/rule.js";
import { naming, UserError } from "../support/errors.js";
import { isRecord } from "../support/json.js";
import { stripThreads } from "../threads/markdown.js";
import { linkCheck } from "./link-check.js";
import type { Mode } from "./mode.js";
import { modeOf } from "./mode.js";
import type { Settings } from "./settings.js";

export interface ContextItem {
  /** From the project root. */
  path: string;
  kind: "ticket" | "context" | "spec" | "link";
  sent: "whole" | "outline" | "omitted";
  text: string;
}

/** All that is known of a document beyond its own text. */
export interface Context extends Omit<RuleInput, "body"> {
  items: ContextItem[];
  /** The ticket's state file, in projects that keep one. */
  stateFile?: string;
}

export interface ContextOptions extends FileOptions {
  root: string;
  ticket?: string;
  context?: readonly string[];
}

interface Wanted {
  kind: ContextItem["kind"];
  file: string;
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

function wantedBeside(document: string, mode: Mode, root: string): Wanted[] {
  const folder = realPath(dirname(document));
  const id = ticketIdOf(document);
  const siblings: Wanted[] = [{ kind: "context", file: join(folder, `${id}-context.md`) }];
  if (mode === "impl") siblings.push({ kind: "spec", file: join(folder, `${id}.md`) });
  // A document named outside the project may still have its own siblings.
  return siblings.filter(
    ({ file }) => existsSync(file) && isPermitted(isPermitted(root, folder) ? root : folder, file),
  );
}

function criteriaIn(path: string, text: string): string[] {
  const ticket = /\.json$/i.test(path) ? parseJsonText(path, text) : undefined;
  const criteria: unknown[] =
    isRecord(ticket) && Array.isArray(ticket.acceptance_criteria) ? ticket.acceptance_criteria : [];
  return criteria
    .map((each) => (isRecord(each) ? (each.text ?? each.description) : each))
    .filter((each) => typeof each === "string");
}

/** Threads are left out, so that reviewing one file does not change what another's reviewers see. */
export async function readContextText(file: string, options: ContextOptions): Promise<string> {
  const name = shown(file, options);
  const isJson = /\.json$/i.test(file);
  const text = await readCompanion(name, { ...options, cwd: realPath(options.cwd) });
  return isJson ? text : naming(name, () => stripThreads(text, { mdx: isMdxPath(file) }));
}

/** The ticket and the other files that go with a document by name, by state file or by flag. */
export async function loadContext(path: string, options: Settings): Promise<Context> {
  const mode = modeOf(path, options);
  const { root, ticket } = options;
  const cwd = realPath(options.cwd);
  const document = resolve(cwd, path);
  const stateByFlag =
    ticket && !existsSync(resolve(cwd, ticket)) ? stateFileFor(ticket, options) : undefined;
  const stateFile = stateByFlag ?? stateFileFor(ticketIdOf(path), options);
  let wanted = stateFile
    ? await wantedByState(stateFile, mode, options)
    : wantedBeside(document, mode, root);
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
  const isSpec = mode === "spec" && !isBackground;
  const context: Context = {
    items: [],
    stateFile,
    acceptanceCriteria: [],
    requiredSections: (isSpec && options.project.values.requiredSections) || [],
    exists: path === "-" ? () => undefined : linkCheck(realPath(document), root, existsSync),
  };
  const seen = new Set([realPath(document)]);
  for (const { kind, file } of wanted) {
    if (seen.has(realPath(file))) continue;
    seen.add(realPath(file));
    const text = await readContextText(file, options);
    if (kind === "ticket" && !isBackground)
      context.acceptanceCriteria = criteriaIn(shown(file, options), text);
    context.items.push({ path: toPosix(relative(root, file)), kind, sent: "whole", text });
  }
  return context;
}
