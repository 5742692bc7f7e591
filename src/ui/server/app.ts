import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { streamSSE } from "hono/streaming";
import { isPermitted, linkTarget, realPath } from "../../files/bounds.js";
import { packagePath } from "../../files/package.js";
import { perBody } from "../../markdown/body.js";
import type { Desk } from "../desk.js";
import type { View } from "../view.js";
import { readAction } from "./actions.js";
import { renderDocument, renderInline } from "./render.js";

/** What the page is sent whenever something changes. */
export interface PageState {
  view: View;
  /** For each thread, its comment and then its replies. */
  messages: Record<string, string[]>;
  /** Left out while the text is the same. */
  document?: { html: string; text: string };
}

export interface AppOptions {
  /** Where the document's relative paths start, and what they may not leave. */
  folder: string;
  root: string;
  /** Called with the number of pages that are open. */
  onPages(count: number): void;
}

const IMAGE_TYPES: Record<string, string> = {
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
  ".avif": "image/avif",
  ".svg": "image/svg+xml",
};
const ASSET_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".woff2": "font/woff2",
};

const renderedOf = perBody(renderDocument);

function sendFile(
  context: Context,
  path: string,
  types: Record<string, string>,
): Response | Promise<Response> {
  const type = types[extname(path).toLowerCase()];
  try {
    return type
      ? context.body(readFileSync(path), 200, { "content-type": type })
      : context.notFound();
  } catch {
    return context.notFound();
  }
}

/** The page's own routes. They are not an interface for other programs. */
export function createApp(desk: Desk, { folder, root, onPages }: AppOptions): Hono {
  const app = new Hono();
  let pages = 0;

  app.get("/events", (context) =>
    streamSSE(context, async (stream) => {
      let sent: string | undefined;
      const send = (): void => {
        const { view } = desk;
        const { body } = desk.document;
        const messages = Object.fromEntries(
          view.threads.map(({ id, comment, replies }) => [
            id,
            [comment, ...replies.map(({ text }) => text)].map(renderInline),
          ]),
        );
        const update: PageState = {
          view,
          messages,
          document:
            sent === view.revision ? undefined : { html: renderedOf(body).html, text: body.text },
        };
        sent = view.revision;
        void stream.writeSSE({ data: JSON.stringify(update) });
      };
      const unsubscribe = desk.subscribe(send);
      onPages(++pages);
      send();
      await Promise.race([desk.ended, new Promise<void>((closed) => stream.onAbort(closed))]);
      unsubscribe();
      onPages(--pages);
    }),
  );

  app.post("/action", bodyLimit({ maxSize: 200_000 }), async (context) => {
    const action = readAction(await context.req.json().catch(() => undefined));
    const error = action ? await desk.perform(action) : "That is not an action.";
    return context.json(
      { error, feedback: desk.view.isOver ? await desk.feedback() : undefined },
      error ? 400 : 200,
    );
  });

  app.get("/feedback", async (context) => context.text(await desk.feedback()));

  app.get("/image", (context) => {
    const path = context.req.query("path") ?? "";
    const file = linkTarget(root, folder, path);
    if (!renderedOf(desk.document.body).images.has(path) || !isPermitted(root, file))
      return context.notFound();
    // An SVG that is opened by itself could run script.
    context.header(
      "content-security-policy",
      "sandbox; default-src 'none'; style-src 'unsafe-inline'",
    );
    return sendFile(context, realPath(file), IMAGE_TYPES);
  });

  app.get("/", (context) =>
    sendFile(context, packagePath("dist", "web", "index.html"), ASSET_TYPES),
  );
  app.get("/:name{[\\w.-]+}", (context) =>
    sendFile(context, packagePath("dist", "web", context.req.param("name")), ASSET_TYPES),
  );
  return app;
}
