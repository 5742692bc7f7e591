// A loopback imitation of the Anthropic, OpenAI and Gemini APIs, as far as their CLIs need one.
import { createServer } from "node:http";
import { text as readText } from "node:stream/consumers";

const named = (events) =>
  events.map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`).join("");

// Each reports 9,000 input tokens, 1,000 of them cached, and 50 output tokens.
const STREAMS = {
  "/v1/messages": (text, { model }) =>
    named([
      {
        type: "message_start",
        message: {
          id: "msg_1",
          type: "message",
          role: "assistant",
          model,
          content: [],
          usage: { input_tokens: 8000, cache_read_input_tokens: 1000, output_tokens: 0 },
        },
      },
      {
        type: "content_block_start",
        index: 0,
        content_block: { type: "tool_use", id: "toolu_1", name: "StructuredOutput", input: {} },
      },
      {
        type: "content_block_delta",
        index: 0,
        delta: { type: "input_json_delta", partial_json: text },
      },
      { type: "content_block_stop", index: 0 },
      { type: "message_delta", delta: { stop_reason: "tool_use" }, usage: { output_tokens: 50 } },
      { type: "message_stop" },
    ]),
  "/responses": (text) =>
    named([
      { type: "response.created", response: { id: "resp_1" } },
      {
        type: "response.output_item.done",
        item: {
          type: "message",
          id: "msg_1",
          role: "assistant",
          content: [{ type: "output_text", text }],
        },
      },
      {
        type: "response.completed",
        response: {
          id: "resp_1",
          usage: {
            input_tokens: 9000,
            input_tokens_details: { cached_tokens: 1000 },
            output_tokens: 50,
            total_tokens: 9050,
          },
        },
      },
    ]),
  ":streamGenerateContent": (text) =>
    `data: ${JSON.stringify({
      candidates: [{ content: { role: "model", parts: [{ text }] }, finishReason: "STOP" }],
      usageMetadata: {
        promptTokenCount: 9000,
        cachedContentTokenCount: 1000,
        candidatesTokenCount: 50,
        totalTokenCount: 9050,
      },
    })}\n\n`,
};

/** Answers every model call with `reply`, or fails it with `status`. */
export async function fakeVendors({ reply, status }) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const path = request.url.split("?")[0];
    const raw = await readText(request);
    const stream = Object.entries(STREAMS).find(([ending]) => path.endsWith(ending))?.[1];
    // 426 tells Codex to use HTTP instead of a WebSocket.
    if (request.headers.upgrade) return response.writeHead(426).end();
    if (!stream) return response.writeHead(404).end();
    const body = JSON.parse(raw);
    requests.push({ path, body });
    if (status) {
      const error = { code: status, type: "authentication_error", message: "That key is made up" };
      response.writeHead(status, { "content-type": "application/json", "x-should-retry": "false" });
      return response.end(JSON.stringify({ type: "error", error }));
    }
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(stream(JSON.stringify(reply), body));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
