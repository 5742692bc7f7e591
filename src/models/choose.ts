import { UserError } from "../support/errors.js";
import type { AgentName } from "./agents/names.js";
import type { Model } from "./model.js";

export const BACKENDS = ["openai", "command", "offline"] as const;
export type Backend = (typeof BACKENDS)[number];

export const DEFAULT_MODEL = "gpt-6.2-sol";
const OPENAI_URL = "https://api.openai.com/v1";

export interface ModelChoice {
  backend?: Backend;
  model?: string;
  baseUrl?: string;
  apiKey?: string;
  agent?: AgentName;
  command?: string;
  timeout: number;
  cwd: string;
  env: Record<string, string | undefined>;
}

export const HOW_TO_ENABLE =
  "set OPENAI_API_KEY, or pass --base-url with --model, or --agent claude";

/** Undefined means offline. Asking for a model that is not set up is an error, never offline. */
export async function chooseModel(choice: ModelChoice): Promise<Model | undefined> {
  const { agent, command, apiKey, baseUrl, cwd, env } = choice;
  const asked = apiKey || baseUrl || choice.model ? "openai" : "offline";
  const backend = choice.backend ?? (command === undefined && !agent ? asked : "command");
  if (backend === "offline") return undefined;
  if (backend === "command" && agent) {
    if (command !== undefined) throw new UserError("Give --agent or --command, not both.");
    return (await import("./agents/index.js")).agentModel(agent, choice.model, env);
  }
  if (backend === "command")
    return (await import("./command.js")).commandModel({ command: command ?? "", cwd, env });

  const url = URL.canParse(baseUrl ?? OPENAI_URL) ? new URL(baseUrl ?? OPENAI_URL) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw new UserError(
      "The base URL must be an http or https address with no password in it, such as http://localhost:11434/v1.",
    );
  }
  const isOpenAi = url.hostname === "api.openai.com";
  if (isOpenAi && !apiKey) {
    const wanted = choice.model ? `The model "${choice.model}"` : "The openai backend";
    throw new UserError(
      `${wanted} was asked for, but there is no key. Set OPENAI_API_KEY or --base-url, or run the rules alone with --backend offline.`,
    );
  }
  if (apiKey && /[^!-~]/.test(apiKey))
    throw new UserError(
      "OPENAI_API_KEY holds a space or a character that no key has. Set it again.",
    );
  const model = choice.model ?? (isOpenAi ? DEFAULT_MODEL : undefined);
  if (!model)
    throw new UserError(`There is no default model at ${url.origin}. Name one with --model.`);
  const { openAiModel } = await import("./openai.js");
  return openAiModel({
    baseUrl: baseUrl ?? OPENAI_URL,
    apiKey,
    model,
    isOpenAi,
    env,
    timeoutMs: choice.timeout * 1000,
  });
}
