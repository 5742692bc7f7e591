import type { IncomingHttpHeaders } from "node:http";
import { type Completion, ModelError } from "./model.js";

/** A server's refusal of a request, whether by status or inside a 200. */
export class ServerError extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** Its `code`, `type` and `param`, joined. */
    readonly labels = "",
    readonly retryAfterMs?: number,
  ) {
    super(message);
  }
}

export function dig(value: unknown, ...path: (string | number)[]): unknown {
  return path.reduce(
    (inner, key) =>
      typeof inner === "object" && inner !== null ? Reflect.get(inner, key) : undefined,
    value,
  );
}

function textAt(value: unknown, ...path: (string | number)[]): string {
  const found = dig(value, ...path);
  return typeof found === "string" ? found : "";
}

function retryAfter(headers: IncomingHttpHeaders | undefined): number | undefined {
  const header = headers?.["retry-after"] ?? "";
  const delay =
    Number(headers?.["retry-after-ms"]) || Number(header) * 1000 || Date.parse(header) - Date.now();
  return delay > 0 ? delay : undefined;
}

/** Gemini names its delay in a `RetryInfo` detail or in the message, and sends no header. */
function delayInBody(error: unknown): number | undefined {
  const text = JSON.stringify(error ?? "");
  const [, amount, unit] =
    /"retryDelay":"([\d.]+)(s)"/.exec(text) ??
    /(?:retry|try again) (?:in|after) ([\d.]+) ?(ms|s)/i.exec(text) ??
    [];
  return Number(amount) * (unit === "ms" ? 1 : 1000) || undefined;
}

/** Error bodies come as `{error: {…}}`, `{error: "…"}`, `{message}`, an array of those, or HTML. */
export function toServerError(
  status: number,
  body: unknown,
  headers?: IncomingHttpHeaders,
): ServerError {
  const first = Array.isArray(body) ? body[0] : body;
  const error = dig(first, "error") ?? first;
  const text =
    typeof error === "string" ? error : textAt(error, "message") || JSON.stringify(error ?? "");
  const message = /^\s*</.test(text) ? "an HTML page" : text;
  const labels = ["code", "type", "param"].map((key) => textAt(error, key));
  if (dig(error, "metadata", "flagged_input")) labels.push("flagged");
  const innerStatus = Number(dig(error, "code"));
  return new ServerError(
    status === 200 && innerStatus >= 400 ? innerStatus : status,
    message,
    labels.join(" "),
    retryAfter(headers) ?? delayInBody(error),
  );
}

/** llama.cpp listens before its model is in memory. */
export const isLoading = (error: unknown): boolean =>
  error instanceof ServerError && error.status === 503 && /loading/i.test(error.message);

export type Treatment = "retry" | "step-down" | "rename-limit" | ModelError;

export function treat({ status, message, labels }: ServerError, model: string): Treatment {
  const words = `${labels} ${message}`;
  const said = `(HTTP ${status}: ${message.slice(0, 200)})`;
  const final = (cause: string, remedy: string): ModelError =>
    new ModelError(`${cause} ${said}. ${remedy}.`, "final");

  if (
    status === 402 ||
    /insufficient_quota|(?:spend|billing)\w*_limit|credit/i.test(labels) ||
    /credit balance/i.test(message)
  ) {
    return final(
      "the account has no quota or credit left",
      "Check its billing, or use another key",
    );
  }
  if (status === 403 && /flagged|moderation|guardrail/i.test(words))
    return new ModelError(
      `the provider flagged this input ${said}. Use another model for this document.`,
    );
  if (status === 401 || status === 403 || /invalid_api_key|api key not valid/i.test(words)) {
    return final(
      "the server refused the key",
      "Check OPENAI_API_KEY and that it may use this model",
    );
  }
  // Waiting cannot help a prompt that is larger than the whole minute's quota.
  const isOverQuota = status === 429 && /request too large/i.test(message);
  if ((status === 429 && !isOverQuota) || status === 408 || status === 409) return "retry";
  if (status === 400 && /(?:unsupported|not supported).*max_completion_tokens/is.test(words))
    return "rename-limit";
  if (
    status === 413 ||
    isOverQuota ||
    /context_length_exceeded|exceed_context_size|context (?:length|size|window)|prompt is too long|input token count/i.test(
      words,
    )
  ) {
    return new ModelError(
      `the prompt is too long for the model ${said}. Set --context-window, or use a larger model.`,
      // llama.cpp's slots share one window, and it says this when they fill it between them.
      /context size has been exceeded/i.test(message) ? "crowded" : "overflow",
    );
  }
  if (
    (status === 400 || status === 422) &&
    /response[_ ]?format|json[_ ](?:schema|object|mode)|schema|structured output/i.test(words)
  ) {
    return "step-down";
  }
  if (
    status === 404 ||
    /model_not_found|(?:invalid|unknown|not a valid) model|model.{0,80}not (?:found|exist)/i.test(
      words,
    )
  ) {
    return final(
      `the server has no model "${model}" at this address`,
      "Check --model, and that the base URL ends in /v1",
    );
  }
  return status >= 500 || status === 200
    ? "retry"
    : new ModelError(`the server refused the request ${said}.`);
}

export function readCompletion(body: unknown): Completion {
  const choice = dig(body, "choices", 0);
  if (dig(body, "error") || dig(body, 0, "error")) throw toServerError(200, body);
  if (dig(choice, "error")) throw toServerError(200, choice);
  if (!dig(choice, "message")) {
    throw new ModelError(
      "the server's answer is not a chat completion. Check the base URL; it usually ends in /v1.",
    );
  }
  const content = dig(choice, "message", "content");
  const text = Array.isArray(content)
    ? content.map((part) => textAt(part, "text")).join("")
    : textAt(choice, "message", "content");
  const count = (...path: string[]): number =>
    Math.max(Number(dig(body, "usage", ...path)) || 0, 0);
  return {
    text: text.trim() || answerInReasoning(choice),
    defect: defectOf(choice),
    isCutter: dig(body, "system_fingerprint") === "fp_ollama",
    tokens: count("prompt_tokens")
      ? {
          inputTokens: count("prompt_tokens"),
          cachedTokens: count("prompt_tokens_details", "cached_tokens"),
          outputTokens: count("completion_tokens"),
          cacheWriteTokens: count("prompt_tokens_details", "cache_write_tokens"),
        }
      : undefined,
  };
}

/**
 * LM Studio can put the whole answer in the reasoning field. It counts only if that ends in `}`,
 * `]` or a code fence.
 */
function answerInReasoning(choice: unknown): string {
  const reasoning = (
    textAt(choice, "message", "reasoning_content") || textAt(choice, "message", "reasoning")
  ).trim();
  return /(?:[}\]]|```)$/.test(reasoning) ? reasoning : "";
}

function defectOf(choice: unknown): string | undefined {
  const refusal = textAt(choice, "message", "refusal");
  if (refusal) return `the model refused: ${refusal}`;
  const reason = textAt(choice, "finish_reason");
  if (reason === "length")
    return "the reply was cut off at the token limit. Use a model with more room, or a smaller --context-window.";
  return reason === "content_filter"
    ? "the provider's content filter stopped the reply."
    : undefined;
}
