import { randomBytes, timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import type { OpenFeature } from "../open-feature.js";
import { type AppOptions, createApp } from "./app.js";

export interface ServeOptions extends Omit<AppOptions, "onPages"> {
  port?: number;
  stay?: boolean;
}

/** Long enough for a reload, after which a closed page means that the person has left. */
const GRACE_MS = 10_000;

const HEADERS = {
  // KaTeX and Mermaid write inline styles; a document's own are removed by the sanitiser.
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** The Host stops DNS rebinding, the Origin other pages, and the token other users of the machine. */
function isAllowed(
  { url = "", method, headers: { host = "", origin }, socket }: IncomingMessage,
  prefix: string,
): boolean {
  const given = Buffer.from(url).subarray(0, prefix.length);
  const isLoopback = ["127.0.0.1", "localhost"].some(
    (name) => host === `${name}:${socket.localPort}`,
  );
  const isOwnOrigin = origin === `http://${host}` || (origin === undefined && method === "GET");
  return (
    isLoopback &&
    isOwnOrigin &&
    given.length === prefix.length &&
    timingSafeEqual(given, Buffer.from(prefix))
  );
}

export async function serve(
  feature: OpenFeature,
  options: ServeOptions,
): Promise<{ url: string; close(): Promise<void> }> {
  const prefix = `/${randomBytes(24).toString("hex")}/`;
  let absence: NodeJS.Timeout | undefined;
  const onPages = (count: number): void => {
    clearTimeout(absence);
    if (count === 0 && !options.stay)
      absence = setTimeout(() => feature.perform({ type: "leave" }), GRACE_MS).unref();
  };
  // Our model client relies on the standard Response, which the adapter would otherwise replace.
  const handle = getRequestListener(createApp(feature, { ...options, onPages }).fetch, {
    overrideGlobalObjects: false,
  });
  const server = createServer((request, response) => {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    if (!isAllowed(request, prefix))
      return void response
        .writeHead(403, { "content-type": "text/plain" })
        .end(
          "This review has ended, or the address is wrong. Open the address that spec-review printed.\n",
        );
    request.url = request.url?.slice(prefix.length - 1);
    void handle(request, response);
  });
  await new Promise<void>((listening, reject) => {
    server.once("error", reject);
    server.listen(options.port ?? 0, "127.0.0.1", listening);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`,
    close: () =>
      new Promise((closed) => {
        server.close(() => closed());
        // The answer to the last action is still on its way.
        setTimeout(() => server.closeAllConnections(), 300).unref();
      }),
  };
}
