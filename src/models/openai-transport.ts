import type { IncomingMessage } from "node:http";
import { send } from "../support/network.js";
import { MAX_REPLY_BYTES, replyTooLong } from "./model.js";
import { toServerError } from "./openai-response.js";

async function readBody(response: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) throw replyTooLong();
    chunks.push(chunk);
  }
  const text = Buffer.concat(chunks).toString();
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/**
 * The SDK's transport for one attempt. Node's own fetch gives up on a slow local model after 300 s,
 * whatever the time-out, and is slow to start. This also bounds the body, and keeps the real cause
 * of a failure: the SDK drops error bodies that are arrays, and takes any mention of time for a time-out.
 */
export class Attempt {
  failure: unknown;

  constructor(
    /** Sent in place of the SDK's, which it fills from `process.env`. */
    private readonly headers: [string, string][],
    private readonly env: Record<string, string | undefined>,
  ) {}

  readonly fetch: typeof fetch = async (input, init = {}) => {
    try {
      const response = await send(
        new URL(String(input)),
        { ...init, headers: this.headers },
        this.env,
      );
      const { statusCode = 0, headers } = response;
      const body = await readBody(response);
      // A redirect is not followed, since the key would go with it.
      if (statusCode >= 300)
        throw toServerError(
          statusCode,
          headers.location ? `moved to ${headers.location}; use that base URL` : body,
          headers,
        );
      return Response.json(body);
    } catch (error) {
      this.failure = error;
      throw error;
    }
  };
}
