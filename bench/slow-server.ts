import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

/** A Chat Completions server on loopback that takes a fixed time, and finds one thing. */
export async function slowServer(
  milliseconds: number,
): Promise<{ flags: string[]; close(): void }> {
  const content = JSON.stringify({
    comments: [
      { action: "add", anchor: "under their token", severity: "LOW", comment: "Store a hash." },
    ],
  });
  const server = createServer((request, response) => {
    request
      .resume()
      .on("end", () =>
        setTimeout(
          () => response.end(JSON.stringify({ choices: [{ message: { content } }] })),
          milliseconds,
        ),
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
    close: () => server.close(),
  };
}
