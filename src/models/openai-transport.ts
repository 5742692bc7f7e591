import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { MAX_REPLY_BYTES, replyTooLong } from "./model.js";
import { toServerError } from "./openai-response.js";

function send(url: URL, { method, headers, body, signal }: RequestInit): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const options = {
      method,
      headers: Object.fromEntries(new Headers(headers)),
      signal: signal ?? undefined,
    };
    (url.protocol === "https:" ? https : http)
      .request(url, options, resolve)
      .on("error", reject)
      .end(body);
  });
}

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

  readonly fetch: typeof fetch = async (input, init = {}) => {
    try {
      const response = await send(new URL(String(input)), init);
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
