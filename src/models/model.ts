export interface Message {
  role: "system" | "user" | "assistant";
  content: string;
  /** How much of `content` other calls begin with too, for providers that cache prefixes. */
  sharedLength?: number;
}

export interface ReplySchema {
  /** The key of the reply's array: "comments" for `{"comments": […]}`. */
  key: string;
  schema: Record<string, unknown>;
}

export interface Request {
  messages: readonly Message[];
  reply: ReplySchema;
  signal: AbortSignal;
  deadline: number;
  maxOutputTokens?: number;
}

export interface Usage {
  calls: number;
  inputTokens: number;
  cachedTokens: number;
  outputTokens: number;
  /** Of the input, those that were written to the provider's cache. Absent if none were. */
  cacheWriteTokens?: number;
  /** The backend did not count some of them, so we did. */
  estimated?: boolean;
}

export interface Completion {
  text: string;
  /** Absent where the backend does not count tokens. */
  tokens?: Omit<Usage, "calls">;
  /** Why the text is incomplete, such as a refusal or the token limit. Its tokens still count. */
  defect?: string;
  /** The server is Ollama, which silently truncates a prompt that does not fit. */
  isCutter?: boolean;
}

export interface Model {
  backend: "openai" | "command";
  /** For reports. */
  name: string;
  /** Differs between models that could answer differently. Never holds a key. */
  identity: string;
  /** Its server is not known to refuse a prompt that is too long, and might cut it instead. */
  readonly mayCut?: boolean;
  /** Asks the server for its context window. Call it before the first request. */
  askWindow?(signal: AbortSignal): Promise<number | undefined>;
  complete(request: Request): Promise<Completion>;
}

/**
 * `final`: every other call would fail the same way. `overflow`: the prompt was too long.
 * `crowded`: too long beside the other calls under way. `failed`: this call alone.
 */
export type FailureKind = "final" | "overflow" | "crowded" | "failed";

export class ModelError extends Error {
  constructor(
    message: string,
    readonly kind: FailureKind = "failed",
  ) {
    super(message);
  }
}

export const MAX_REPLY_BYTES = 2_000_000;

export function replyTooLong(): ModelError {
  return new ModelError(`the reply is over ${MAX_REPLY_BYTES / 1e6} MB. Try another model.`);
}

export function emptyUsage(): Usage {
  return { calls: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
}

/** A conversation as one text, for a program or an agent that takes a single prompt. */
export function flatten(messages: readonly Message[]): string {
  return `${messages
    .map(({ role, content }) =>
      role === "assistant" ? `Your earlier reply:\n\n${content}` : content,
    )
    .join("\n\n")}\n`;
}
