import type {
  ChatCompletionCreateParamsNonStreaming,
  ChatCompletionMessageParam,
} from "openai/resources/chat/completions";
import type { Message, Request } from "./model.js";

/** From strictest to loosest. No one of them works on every server. */
export const FORMATS = ["json_schema", "json_object", "none"] as const;
export type ResponseFormat = (typeof FORMATS)[number];

export type LimitField = "max_tokens" | "max_completion_tokens";

/**
 * Ollama silently ignores `max_completion_tokens`, so servers other than OpenAI get `max_tokens`
 * until they refuse it.
 */
export function firstLimitField({ isOpenAi }: Endpoint): LimitField {
  return isOpenAi ? "max_completion_tokens" : "max_tokens";
}

export interface Endpoint {
  model: string;
  isOpenAi: boolean;
}

/**
 * The SDK's own headers come from `process.env`, not from the `env` that a library user passes, and
 * would send the organization and project ids to servers other than OpenAI.
 */
export function buildHeaders(
  apiKey: string | undefined,
  isOpenAi: boolean,
  env: Record<string, string | undefined>,
): [string, string][] {
  const custom = [...(env.OPENAI_CUSTOM_HEADERS ?? "").matchAll(/^ *([\w-]+) *:(.*)$/gm)];
  const headers: Record<string, string | undefined> = {
    accept: "application/json",
    "content-type": "application/json",
    "user-agent": "spec-review",
    authorization: `Bearer ${apiKey ?? "none"}`,
    ...(isOpenAi && {
      "openai-organization": env.OPENAI_ORG_ID,
      "openai-project": env.OPENAI_PROJECT_ID,
    }),
    ...Object.fromEntries(custom.map(([, name = "", value]) => [name.toLowerCase(), value])),
  };
  return Object.entries(headers).flatMap(([name, value]) => (value ? [[name, value.trim()]] : []));
}

/** Explicit cache breakpoints came with GPT-5.6, and other servers reject unknown fields. */
export function takesBreakpoints({ model, isOpenAi }: Endpoint): boolean {
  const [, major = 0, minor = 0] = (/^gpt-(\d+)(?:\.(\d+))?/.exec(model) ?? []).map((part) =>
    Number(part ?? 0),
  );
  return isOpenAi && (major > 5 || (major === 5 && minor >= 6));
}

function toParam(
  { role, content, sharedLength }: Message,
  target: Endpoint,
): ChatCompletionMessageParam {
  if (role !== "user" || !sharedLength || !takesBreakpoints(target)) return { role, content };
  const shared = {
    type: "text",
    text: content.slice(0, sharedLength),
    prompt_cache_breakpoint: { mode: "explicit" },
  } as const;
  const rest = content.slice(sharedLength);
  return { role, content: rest ? [shared, { type: "text", text: rest }] : [shared] };
}

/** `temperature` is left out, since reasoning models reject it. */
export function buildRequest(
  { messages, reply, maxOutputTokens }: Pick<Request, "messages" | "reply" | "maxOutputTokens">,
  target: Endpoint,
  format: ResponseFormat,
  limitField: LimitField = firstLimitField(target),
): ChatCompletionCreateParamsNonStreaming {
  const schema = { name: reply.key, strict: true, schema: reply.schema };
  return {
    model: target.model,
    messages: messages.map((message) => toParam(message, target)),
    ...(format === "json_schema" && { response_format: { type: format, json_schema: schema } }),
    ...(format === "json_object" && { response_format: { type: format } }),
    // Only the shared prefix is ever read again, so only it is worth the price of a cache write.
    ...(takesBreakpoints(target) && { prompt_cache_options: { mode: "explicit" } }),
    ...(maxOutputTokens && { [limitField]: maxOutputTokens }),
  };
}
