import { relative, resolve } from "node:path";
import { findRoot, realPath, toPosix } from "../files/bounds.js";
import { withOwnLayouts } from "../layouts/index.js";
import type { Layout } from "../layouts/layout.js";
import { MODES } from "../layouts/mode.js";
import { AGENTS, type AgentName } from "../models/agents/names.js";
import { BACKENDS } from "../models/choose.js";
import { UserError } from "../support/errors.js";
import { FAIL_ON, type FailOn } from "../threads/thread.js";
import { type LoadedConfig, loadConfig } from "./config.js";
import { DocumentCache } from "./document-cache.js";
import type { ReviewOptions } from "./options.js";
import { globMatcher } from "./pattern.js";

const DEFAULTS = {
  failOn: "high",
  concurrency: 4,
  timeout: 240,
  maxFindings: 10,
  linkTokens: 8000,
  featureTokens: 30_000,
  codeTokens: 60_000,
} as const;

/** Options over the environment over the config over the defaults. */
export interface Settings extends ReviewOptions {
  cwd: string;
  root: string;
  env: Record<string, string | undefined>;
  project: LoadedConfig;
  failOn: FailOn;
  concurrency: number;
  timeout: number;
  maxFindings: number;
  linkTokens: number;
  featureTokens: number;
  codeTokens: number;
  layouts: Layout[];
  documentCache: DocumentCache;
  /** The text that a dry run of `fix` has given a file, to be read in place of what is on disk. */
  unsaved?(file: string): string | undefined;
}

/** Library callers have no flag parser in front of them, and a typo must not open the gate. */
function checkOptions(options: ReviewOptions): void {
  for (const [name, allowed] of [
    ["failOn", FAIL_ON],
    ["backend", BACKENDS],
    ["agent", AGENTS],
    ["mode", MODES],
  ] as const) {
    const value = options[name];
    if (value !== undefined && !(allowed as readonly string[]).includes(value)) {
      throw new UserError(`"${name}" cannot be "${value}". Choose from ${allowed.join(", ")}.`);
    }
  }
  for (const name of [
    "concurrency",
    "timeout",
    "maxFindings",
    "maxTokens",
    "contextWindow",
    "codeTokens",
  ] as const) {
    const value = options[name];
    if (value !== undefined && !(value > 0))
      throw new UserError(`"${name}" must be a number above 0.`);
  }
}

/** An option that names another way to a model outranks the variable. */
function agentFromEnv(options: ReviewOptions, env: Settings["env"]): AgentName | undefined {
  const name = env.SPEC_REVIEW_AGENT?.trim();
  if (!name || options.command !== undefined || options.baseUrl || options.apiKey) return undefined;
  const agent = AGENTS.find((each) => each === name.toLowerCase());
  if (agent) return agent;
  throw new UserError(`SPEC_REVIEW_AGENT cannot be "${name}". Choose from ${AGENTS.join(", ")}.`);
}

const OPENAI_MODEL = /^(?:openai\/|ft:)?(?:gpt-|chatgpt-|codex-|o\d+(?:$|[-:]))/i;

/** A team's config may name "gpt-…" for its CI, which Claude Code and Gemini would refuse. */
function withoutOpenAiModels(config: LoadedConfig): LoadedConfig {
  const { model, models } = config.values;
  const others = Object.entries(models ?? {}).filter(([, name]) => !OPENAI_MODEL.test(name));
  return {
    ...config,
    values: {
      ...config.values,
      model: model && OPENAI_MODEL.test(model) ? undefined : model,
      models: models && Object.fromEntries(others),
    },
  };
}

function mdxMatcher({ values, folder }: LoadedConfig, cwd: string): (path: string) => boolean {
  if (!values.mdx) return () => false;
  const matches = globMatcher(values.mdx, folder, true);
  const base = realPath(cwd);
  return (path) => [resolve(base, path), realPath(resolve(base, path))].some(matches);
}

/** The Action passes `project`, the base branch's config, since a pull request can edit the one on disk. */
export async function resolveSettings(
  options: ReviewOptions,
  project?: LoadedConfig,
): Promise<Settings> {
  checkOptions(options);
  const cwd = resolve(options.cwd ?? ".");
  const env = options.env ?? process.env;
  const root = findRoot(cwd);
  const written = project ?? (await loadConfig(cwd, root, options.config));
  const agent = options.agent ?? agentFromEnv(options, env);
  const isOtherVendor = agent && agent !== "codex" && options.backend !== "openai";
  const loaded = isOtherVendor ? withoutOpenAiModels(written) : written;
  const config = loaded.values;
  return {
    ...options,
    cwd,
    root,
    env,
    project: loaded,
    layouts: withOwnLayouts(config.layouts),
    documentCache: new DocumentCache(cwd, mdxMatcher(loaded, cwd)),
    code: options.code ?? config.code,
    codeTokens: options.codeTokens ?? config.codeTokens ?? DEFAULTS.codeTokens,
    featureTokens: options.featureTokens ?? config.featureTokens ?? DEFAULTS.featureTokens,
    failOn: options.failOn ?? config.failOn ?? DEFAULTS.failOn,
    reviewers: options.reviewers ?? config.reviewers,
    model: options.model || env.SPEC_REVIEW_MODEL || config.model,
    agent,
    baseUrl: options.baseUrl || env.OPENAI_BASE_URL || undefined,
    apiKey: (options.apiKey || env.OPENAI_API_KEY)?.trim() || undefined,
    concurrency: Math.ceil(options.concurrency ?? config.concurrency ?? DEFAULTS.concurrency),
    maxFindings: options.maxFindings ?? config.maxFindings ?? DEFAULTS.maxFindings,
    maxTokens: options.maxTokens ?? config.maxTokens,
    contextWindow: options.contextWindow ?? config.contextWindow,
    linkTokens: options.linkTokens ?? config.linkTokens ?? DEFAULTS.linkTokens,
    timeout: Math.min(options.timeout ?? config.timeout ?? DEFAULTS.timeout, 86_400),
  };
}

/** A path as the user typed it, from the project root instead. Standard input stays "-". */
export function rootPathOf(given: string, { root, cwd }: Settings): string {
  return given === "-" ? given : toPosix(relative(root, realPath(resolve(cwd, given))));
}

/** A path from the project root, as the user would type it. */
export function typedPathOf(path: string, { root, cwd }: Settings): string {
  return path === "-" ? path : toPosix(relative(realPath(cwd), resolve(root, path))) || ".";
}
