import type {
  ChatCompletionCreateParamsNonStreaming,
  ChatCompletionMessageParam,
} from "openai/resources/chat/completions";
import type { Message, Request } from "./model.js";

/** From strictest to loosest. No one of them works on every server. */
export const FORMATS = ["json_schema", "json_object", "none"] as const;
export type ResponseFormat = (typeof FORMATS)[number];

export interface Endpoint {
  model: string;
  isOpenAi: boolean;
}

/** Explicit cache breakpoints came with GPT-5.6, and other servers reject unknown fields. */
function takesBreakpoints({ model, isOpenAi }: Endpoint): boolean {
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
  return { role, content: [shared, { type: "text", text: content.slice(sharedLength) }] };
}

/** `temperature` is left out, since reasoning models reject it. */
export function buildRequest(
  { messages, reply, maxOutputTokens }: Pick<Request, "messages" | "reply" | "maxOutputTokens">,
  target: Endpoint,
  format: ResponseFormat,
): ChatCompletionCreateParamsNonStreaming {
  const schema = { name: reply.key, strict: true, schema: reply.schema };
  return {
    model: target.model,
    messages: messages.map((message) => toParam(message, target)),
    ...(format === "json_schema" && { response_format: { type: format, json_schema: schema } }),
    ...(format === "json_object" && { response_format: { type: format } }),
    // Only the shared prefix is ever read again, so only it is worth the price of a cache write.
    ...(takesBreakpoints(target) && { prompt_cache_options: { mode: "explicit" } }),
    ...(maxOutputTokens && {
      [target.isOpenAi ? "max_completion_tokens" : "max_tokens"]: maxOutputTokens,
    }),
  };
}
