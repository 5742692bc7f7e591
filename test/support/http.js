import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** A loopback server for one test. `handle` returns `{status, headers, body}`. `tls` is a key and certificate. */
export async function serve(handle, tls) {
  const server = (tls ? createTlsServer : createServer)(tls ?? {}, async (request, response) => {
    const raw = await text(request).catch(() => undefined);
    if (raw === undefined) return;
    const reply = await handle(request, raw ? JSON.parse(raw) : undefined, response);
    if (!reply) return;
    const isText = typeof reply.body === "string";
    response.writeHead(reply.status ?? 200, {
      "content-type": isText ? "text/html" : "application/json",
      ...reply.headers,
    });
    response.end(isText ? reply.body : JSON.stringify(reply.body));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  onTestFinished(close);
  return { url: `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}`, close };
}
