import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import type { Message } from "../src/models/model.js";

const FINDING = {
  action: "add",
  anchor: "under their token",
  severity: "LOW",
  comment: "Store a hash.",
};

export interface ModelServer {
  flags: string[];
  /** The messages of each call. */
  prompts: Message[][];
  close(): void;
}

/** A Chat Completions server on loopback that takes a fixed time, and by default finds one thing. */
export async function slowServer(
  milliseconds: number,
  replyTo: (prompt: string) => object = () => ({ comments: [FINDING] }),
): Promise<ModelServer> {
  const prompts: Message[][] = [];
  const server = createServer(async (request, response) => {
    if (request.method !== "POST") return void response.writeHead(404).end();
    const { messages } = (await json(request)) as { messages: Message[] };
    prompts.push(messages);
    const content = JSON.stringify(replyTo(messages.map((each) => each.content).join("\n\n")));
    setTimeout(
      () => response.end(JSON.stringify({ choices: [{ message: { content } }] })),
      milliseconds,
    );
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  return {
    flags: [
      "--base-url",
      `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`,
      "--model",
      "slow",
    ],
    prompts,
    close: () => server.close(),
  };
}
