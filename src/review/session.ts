import { resolve } from "node:path";
import { cacheFolder, diskCache, memoryCache } from "../models/cache.js";
import { Caller } from "../models/caller.js";
import { chooseModel } from "../models/choose.js";
import type { Settings } from "../project/settings.js";
import {
  loadPersonas,
  type Persona,
  type PersonaFile,
  readPersonaFolder,
  selectPersonas,
} from "../reviewers/personas.js";
import { RULES } from "../rules/index.js";
import type { ActiveRule } from "../rules/run.js";
import { toSeverity } from "../threads/thread.js";
import type { Caches } from "./answer-cache.js";

/** What all the documents of one run share. */
export interface Session {
  settings: Settings;
  personas: Persona[];
  rules: ActiveRule[];
  caches: Caches;
  /** Absent when offline. */
  caller?: Caller;
}

async function personaFiles({ project, root }: Settings): Promise<PersonaFile[]> {
  const folder = project.values.personas;
  return folder ? readPersonaFolder(resolve(project.folder, folder), root) : [];
}

export async function openSession(
  settings: Settings,
  custom?: readonly PersonaFile[],
): Promise<Session> {
  const personas = selectPersonas(
    loadPersonas(custom ?? (await personaFiles(settings))),
    settings.reviewers,
  );
  const rules = RULES.filter((rule) => personas.some(({ name }) => name === rule.reviewer)).map(
    (rule): ActiveRule => {
      const grade = settings.project.values.rules?.[rule.id] ?? (rule.isOptIn && "off");
      return { rule, grade: grade === "off" ? grade : toSeverity(grade ?? "") };
    },
  );
  const model = await chooseModel(settings);
  const keys = Object.entries({ ...settings.env, API_KEY: settings.apiKey })
    .filter(([name]) => /API_KEY$|_TOKEN$/.test(name))
    .map(([, value]) => value ?? "");
  const answers = settings.cache === false ? memoryCache() : diskCache(cacheFolder(settings.env));
  const caches = { answers, merged: settings.dryRun ? memoryCache(answers) : answers };
  return {
    settings,
    personas,
    rules,
    caches,
    caller: model && new Caller(model, { ...settings, keys }),
  };
}
