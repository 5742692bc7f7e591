import * as z from "zod/mini";
import english from "zod/v4/locales/en.js";
import { ROLES, type Role } from "../layouts/layout.js";
import { RULES } from "../rules/index.js";
import { UserError } from "../support/errors.js";
import { nearest } from "../support/nearest.js";
import { FAIL_ON } from "../threads/thread.js";

function described<Schema extends z.ZodMiniType>(
  schema: Schema,
  description: string,
): z.ZodMiniOptional<Schema> {
  return z.optional(schema.check(z.describe(description)));
}

const text = (): z.ZodMiniString<string> => z.string().check(z.minLength(1));
const count = (most: number): z.ZodMiniNumberFormat => z.int().check(z.gte(1), z.lte(most));
const GRADES = [
  "off",
  "critical",
  "high",
  "medium",
  "low",
  "CRITICAL",
  "HIGH",
  "MEDIUM",
  "LOW",
] as const;

const pattern = (): z.ZodMiniString<string> =>
  text().check(
    z.regex(
      /^(?!\/|.*\.\.|.*(\{feature\}|\{capability\}).*\1)/,
      'Write a relative glob with no "..", and {feature} at most once',
    ),
  );
const layout = z.strictObject({
  name: text(),
  ...(Object.fromEntries(ROLES.map((role) => [role, z.optional(z.array(pattern()))])) as Record<
    Role,
    z.ZodMiniOptional<z.ZodMiniArray<z.ZodMiniString<string>>>
  >),
  rulesOnly: z.optional(z.array(pattern())),
  placeholders: z.optional(z.array(text())),
});

export const configSchema = z.strictObject({
  $schema: described(text(), "Where an editor finds this schema."),
  include: described(z.array(text()), "Files, folders and globs to review when none is named."),
  exclude: described(z.array(text()), "Globs to leave out of folders and globs."),
  mdx: described(
    z.array(text()),
    "Globs of files that your site compiles as MDX whatever their extension, as Docusaurus does.",
  ),
  reviewers: described(
    z.array(text()).check(z.minLength(1)),
    "The reviewers to run. By default, all.",
  ),
  personas: described(text(), "A folder of your own reviewer personas."),
  model: described(
    text(),
    "The model's name. Once set, a run that cannot reach a model fails. With --agent claude or gemini, an OpenAI name is left out.",
  ),
  models: described(
    z.record(text(), text()),
    'Models for single reviewers, such as {"efficiency": "small-model"}. They outrank --model, but not with --quick.',
  ),
  failOn: described(z.enum(FAIL_ON), "The lowest severity of open thread that fails the gate."),
  keepDecisions: described(
    z.boolean(),
    "Whether `strip` moves won't-fixes and decisions into a log that later reviews honour.",
  ),
  rules: described(
    z.strictObject(
      Object.fromEntries(RULES.map(({ id, summary }) => [id, described(z.enum(GRADES), summary)])),
    ),
    "Rules to switch off or to give another severity.",
  ),
  requiredSections: described(z.array(text()), "Headings that every spec must have."),
  maxFindings: described(
    count(100),
    "New findings that a model may add for each reviewer, document and round.",
  ),
  maxTokens: described(count(1e12), "A budget of tokens for the whole run."),
  contextWindow: described(
    count(1e9),
    "The model's window in tokens. A longer document is reviewed in parts.",
  ),
  linkTokens: described(
    z.int().check(z.gte(0), z.lte(1e6)),
    "Tokens for the files that a document links to. 0 sends none.",
  ),
  featureTokens: described(
    z.int().check(z.gte(0), z.lte(1e6)),
    "Tokens for the principles, and the feature's documents that are only read. A prompt reviews up to twice as many. 0 sends each document alone.",
  ),
  code: described(z.boolean(), "Send source code to the model, and check plans against it."),
  codeTokens: described(
    count(1e7),
    "Tokens of source code for each reviewer that reads it, look-ups included.",
  ),
  layouts: described(z.array(layout), "Your own layouts: a name, and globs for each role."),
  concurrency: described(count(64), "Model calls at once, across all files."),
  timeout: described(
    z.number().check(z.positive(), z.lte(86_400)),
    "Seconds allowed for one model call.",
  ),
});

export type Config = z.infer<typeof configSchema>;

const FORBIDDEN = /^agent$|command|url|key$|^token$|backend|^env$|headers/i;

function explain(issue: z.core.$ZodIssue): string {
  const path = issue.path.join(".");
  if (issue.code !== "unrecognized_keys")
    return `${path ? `"${path}"` : "the config"} is wrong. ${issue.message}.`;
  const key = issue.keys[0] ?? "";
  if (!path && FORBIDDEN.test(key)) {
    return `"${key}" is not allowed, because anyone who opens a pull request can edit this file. Use a flag or an environment variable.`;
  }
  if (path.startsWith("layouts"))
    return `unknown key "${key}" in a layout. Choose from ${Object.keys(layout.shape).join(", ")}.`;
  const known = path ? RULES.map(({ id }) => id) : Object.keys(configSchema.shape);
  const guess = nearest(key, known);
  return `unknown ${path ? "rule" : "key"} "${key}". ${guess ? `Did you mean "${guess}"?` : `Choose from ${known.join(", ")}.`}`;
}

export function validateConfig(json: unknown, name: string): Config {
  const result = configSchema.safeParse(json, { error: english().localeError });
  if (result.success) return result.data;
  throw new UserError(`${name}: ${result.error.issues.slice(0, 3).map(explain).join(" Also, ")}`);
}
