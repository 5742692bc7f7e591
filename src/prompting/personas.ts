import { readdirSync, readFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { parseDocument } from "yaml";
import { assertPermitted } from "../files/bounds.js";
import { readText } from "../files/file.js";
import { packagePath } from "../files/package.js";
import type { Mode } from "../layouts/mode.js";
import { findFrontMatter } from "../markdown/front-matter.js";
import type { BuiltInReviewer } from "../rules/rule.js";
import { fileError, UserError } from "../support/errors.js";
import { isRecord } from "../support/json.js";
import { toName } from "../threads/syntax/marker.js";

export interface Persona {
  name: string;
  /** `both` is for a feature that has specs and plans. */
  prompts: Record<Mode | "both", string>;
  /** With `--code`, it is shown the repository and may look further. */
  readsCode?: boolean;
}

export interface PersonaFile {
  path: string;
  text: string;
}

const BUILT_IN: Record<BuiltInReviewer, string> = {
  CompletenessReviewer: "completeness",
  EfficiencyReviewer: "efficiency",
  MaintainabilityReviewer: "maintainability",
  SecurityReviewer: "security",
};

export const CODEBASE = "CodebaseReviewer";

const agentPrompts = new Map<string, string>();

/** One of our own files in `agents/`, without its front matter. */
export function readAgentPrompt(name: string): string {
  if (!agentPrompts.has(name)) {
    const text = readFileSync(packagePath("agents", `${name}.md`), "utf8");
    agentPrompts.set(name, text.slice(findFrontMatter(text)?.end).trim());
  }
  return agentPrompts.get(name) ?? "";
}

/** Each mode gets everything but the other mode's section. */
function toPersona(name: string, text: string): Persona {
  const body = text.slice(findFrontMatter(text)?.end).replace(/\r\n?/g, "\n");
  const without = (other: RegExp): string =>
    body
      .split(/^(?=##? )/m)
      .filter((section) => !other.test(section))
      .join("")
      .trim();
  return {
    name,
    prompts: {
      both: body.trim(),
      spec: without(/^##? +impl(?:ementation)? mode\b/i),
      impl: without(/^##? +spec mode\b/i),
    },
  };
}

function readCustom({ path, text: raw }: PersonaFile): Persona {
  const text = raw.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");

  const matter = parseDocument(findFrontMatter(text)?.value ?? "");
  const [error] = matter.errors;
  if (error)
    throw new UserError(
      `${path}: its front matter is not valid YAML (${error.message.split("\n")[0]?.replace(/:$/, "")}). Correct it.`,
    );
  const fields: unknown = matter.toJS();
  const name = (isRecord(fields) ? fields.name : undefined) ?? basename(path, ".md");
  if (typeof name !== "string" || !/^\p{L}[\p{L}\p{N}_-]*$/u.test(name) || toName(name) !== name) {
    throw new UserError(
      `${path}: "name" must be one word of letters, digits, "-" and "_", such as PrivacyReviewer.`,
    );
  }
  const persona = toPersona(name, text);
  if (!persona.prompts.spec && !persona.prompts.impl) {
    throw new UserError(`${path}: the persona has no prompt. Write one below the front matter.`);
  }
  const readsCode = (isRecord(fields) ? fields.code : undefined) ?? name === CODEBASE;
  if (typeof readsCode !== "boolean")
    throw new UserError(`${path}: "code" must be true or false. Correct it.`);
  return { ...persona, readsCode };
}

export function isPersonaFile(name: string): boolean {
  return name.endsWith(".md") && name.toLowerCase() !== "readme.md";
}

export async function readPersonaFolder(folder: string, root: string): Promise<PersonaFile[]> {
  let names: string[];
  try {
    names = readdirSync(folder).filter(isPersonaFile).sort();
  } catch (error) {
    throw fileError(relative(root, folder), "read", error);
  }
  return Promise.all(
    names.map(async (name) => {
      const path = relative(root, join(folder, name));
      assertPermitted(root, join(folder, name), path);
      return { path, text: (await readText(path, { cwd: root })).text };
    }),
  );
}

/** The built-in personas and the user's, which replace any of the same name. */
export function loadPersonas(custom: readonly PersonaFile[]): Persona[] {
  const personas = new Map(
    Object.entries(BUILT_IN).map(([name, file]) => [name, toPersona(name, readAgentPrompt(file))]),
  );
  personas.set(CODEBASE, { ...toPersona(CODEBASE, readAgentPrompt("codebase")), readsCode: true });
  const paths = new Map<string, string>();
  for (const file of custom) {
    const persona = readCustom(file);
    const twin = paths.get(persona.name);
    if (twin)
      throw new UserError(
        `${file.path}: ${twin} is also named ${persona.name}. Rename one of them.`,
      );
    paths.set(persona.name, file.path);
    personas.set(persona.name, persona);
  }
  return [...personas.values()];
}

/** `security` is enough to name SecurityReviewer. */
export function selectPersonas(
  personas: Persona[],
  names: readonly string[] | undefined,
): Persona[] {
  if (!names) return personas;
  const known = `Choose from ${personas.map(({ name }) => name).join(", ")}.`;
  if (names.length === 0) throw new UserError(`No reviewer was named. ${known}`);
  const chosen = names.map((wanted) => {
    const named = (name: string): Persona | undefined =>
      personas.find((each) => each.name.toLowerCase() === name.toLowerCase());
    const persona = named(wanted) ?? named(`${wanted}Reviewer`);
    if (!persona) throw new UserError(`There is no reviewer "${wanted}". ${known}`);
    return persona;
  });
  return personas.filter((persona) => chosen.includes(persona));
}
