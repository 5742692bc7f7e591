import { MAX_REPLY_BYTES, replyTooLong } from "./model.js";
import { toServerError } from "./openai-response.js";

/** Node's own fetch gives up after 300 s without headers, whatever the caller's time-out. */
const BUILT_IN_PATIENCE_MS = 290_000;

async function readBounded(response: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) throw replyTooLong();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

export function parseBody(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export async function patientFetch(timeoutMs: number): Promise<typeof fetch> {
  if (timeoutMs < BUILT_IN_PATIENCE_MS) return fetch;
  const undici = (await import("undici")).default;
  const dispatcher = new undici.Agent({ headersTimeout: 0, bodyTimeout: 0 });
  // The same standard interface, declared twice.
  const send = undici.fetch as unknown as (input: unknown, init: unknown) => Promise<Response>;
  return (input, init) => send(input, { ...init, dispatcher });
}

/**
 * One attempt's transport. It bounds the body, and keeps the real cause of a failure: the SDK
 * drops error bodies that are arrays, and reports anything that mentions time as a time-out.
 */
export class Attempt {
  failure: unknown;

  constructor(private readonly send: typeof fetch) {}

  readonly fetch: typeof fetch = async (input, init) => {
    try {
      const response = await this.send(input, init);
      const text = await readBounded(response);
      if (!response.ok) throw toServerError(response.status, parseBody(text), response.headers);
      return new Response(JSON.stringify(parseBody(text)), {
        headers: { "content-type": "application/json" },
      });
    } catch (error) {
      this.failure = error;
      throw error;
    }
  };
}
