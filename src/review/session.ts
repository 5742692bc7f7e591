import { resolve } from "node:path";
import { type Cache, cacheFolder, diskCache, memoryCache } from "../models/cache.js";
import { Caller } from "../models/caller.js";
import { chooseModel } from "../models/choose.js";
import type { Model } from "../models/model.js";
import type { Repositories } from "../project/code/repositories.js";
import { CONFIG_NAME } from "../project/config.js";
import type { Progress } from "../project/options.js";
import type { Settings } from "../project/settings.js";
import {
  CODEBASE,
  loadPersonas,
  type Persona,
  type PersonaFile,
  readPersonaFolder,
  selectPersonas,
} from "../prompting/personas.js";
import { loadRule, RULES } from "../rules/index.js";
import type { ActiveRule } from "../rules/run.js";
import { digest } from "../support/digest.js";
import { naming, UserError } from "../support/errors.js";
import { toSeverity } from "../threads/thread.js";

export interface Caches {
  /** Answers that were paid for. */
  answers: Cache;
  /** What was merged. In a dry run nothing is, so this one stays in memory. */
  merged: Cache;
  /** The documents as reviewers last read them. */
  texts: Cache;
}

/** What all the documents of one run share. */
export interface Session {
  settings: Settings;
  personas: Persona[];
  rules: ActiveRule[];
  caches: Caches;
  /** Present only with `--code`. */
  repositories?: Repositories;
  /** Absent when offline. */
  caller?: Caller;
  /** For the reviewers that the config gives a model of their own. */
  ownCallers: Map<string, Caller>;
}

export function tell(
  { settings }: Session,
  { label: path }: { label: string },
  reviewer: string,
  state: Progress["state"],
  detail?: string,
): void {
  settings.onProgress?.({ path, reviewer, state, detail });
}

async function personaFiles({ project, root }: Settings): Promise<PersonaFile[]> {
  const folder = project.values.personas;
  return folder ? readPersonaFolder(resolve(project.folder, folder), root) : [];
}

/** `--code` brings in CodebaseReviewer, unless `--reviewers` leaves it out. */
function personasFor(all: Persona[], { reviewers, code, project }: Settings): Persona[] {
  const isConfigured = reviewers === project.values.reviewers;
  const chosen = selectPersonas(
    all,
    reviewers && code && isConfigured ? [...reviewers, CODEBASE] : reviewers,
  );
  if (code) return chosen;
  if (!isConfigured && chosen.some(({ name }) => name === CODEBASE))
    throw new UserError(
      `${CODEBASE} sends source code to the model, so it runs only with --code. Add that flag.`,
    );
  return chosen.filter(({ name }) => name !== CODEBASE);
}

/** Rules that are off are listed too, so that their threads are removed. */
function rulesFor(personas: readonly Persona[], { project }: Settings): Promise<ActiveRule[]> {
  const rules = RULES.filter((rule) => personas.some(({ name }) => name === rule.reviewer));
  return Promise.all(
    rules.map(async (rule): Promise<ActiveRule> => {
      const grade = project.values.rules?.[rule.id] ?? (rule.isOptIn && "off");
      if (grade === "off") return { rule, grade };
      return { rule: await loadRule(rule), grade: toSeverity(grade ?? "") };
    }),
  );
}

/** The values in the environment that must never be sent or shown. */
export function keysOf({ env, apiKey }: Settings): string[] {
  return Object.entries({ ...env, API_KEY: apiKey })
    .filter(([name]) => /API_KEY$|_TOKEN$/.test(name))
    .map(([, value]) => value ?? "");
}

/** The smallest window that the user or a server names. A server that is down keeps its last, so that cached answers hold. */
async function windowOf(
  models: readonly Model[],
  settings: Settings,
  cache: Cache,
): Promise<number | undefined> {
  const limit = new AbortController();
  const stop = (): void => limit.abort();
  const timer = setTimeout(stop, settings.timeout * 1000);
  settings.signal?.addEventListener("abort", stop);
  const windows = [settings.contextWindow];
  for (const { identity, askWindow } of models) {
    const key = digest("window", identity);
    const window = await askWindow?.(limit.signal);
    if (window) cache.set(key, window);
    windows.push(window ?? (cache.get(key) as number | undefined));
  }
  clearTimeout(timer);
  settings.signal?.removeEventListener("abort", stop);
  return windows.filter((each) => each !== undefined).sort((a, b) => a - b)[0];
}

export async function openSession(
  given: Settings,
  custom?: readonly PersonaFile[],
): Promise<Session> {
  const known = loadPersonas(custom ?? (await personaFiles(given)));
  const personas = personasFor(known, given);
  const rules = await rulesFor(personas, given);
  const model = await chooseModel(given);
  const ownModels = new Map<string, Model>();
  for (const [reviewer, name] of Object.entries(given.project.values.models ?? {})) {
    const [persona] = naming(CONFIG_NAME, () => selectPersonas(known, [reviewer]));
    const own = await chooseModel({ ...given, model: name });
    if (persona && own) ownModels.set(persona.name, own);
  }
  const answers = given.cache === false ? memoryCache() : diskCache(cacheFolder(given.env));
  const models = model ? [...ownModels.values(), model] : [];
  const settings = { ...given, contextWindow: await windowOf(models, given, answers) };
  const caller = model && new Caller(model, { ...settings, keys: keysOf(settings) });
  const ownCallers = new Map<string, Caller>();
  for (const [name, own] of ownModels) if (caller) ownCallers.set(name, caller.withModel(own));
  const merged = settings.dryRun ? memoryCache(answers) : answers;
  const caches = { answers, merged, texts: merged };
  return {
    settings,
    personas,
    rules,
    caches,
    caller,
    ownCallers,
    repositories: settings.code
      ? new (await import("../project/code/repositories.js")).Repositories(settings)
      : undefined,
  };
}
