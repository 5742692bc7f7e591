import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { streamSSE } from "hono/streaming";
import { isPermitted, linkTarget, realPath } from "../../files/bounds.js";
import { packagePath } from "../../files/package.js";
import { perBody } from "../../markdown/body.js";
import { withoutAgreement } from "../../threads/agreement.js";
import { withoutCitations } from "../../threads/citations.js";
import type { Desk } from "../desk.js";
import type { Sitting } from "../sitting.js";
import type { View, ViewThread } from "../view.js";
import { readAction } from "./actions.js";
import { renderDocument, renderInline } from "./render.js";

export interface PageFile extends Pick<View, "revision" | "counts" | "problem"> {
  /** Its path within the folder that was opened. */
  name: string;
  isChanged: boolean;
  threads: (ViewThread & { html: string })[];
}

/** What the page is sent whenever something changes. */
export interface PageState {
  view: View;
  files: PageFile[];
  /** Which of them the rest is about. */
  file: number;
  /** For each thread, its replies. */
  replies: Record<string, string[]>;
  /** Left out while the text is the same. */
  document?: { html: string; text: string };
}

export interface ServedFile {
  desk: Desk;
  name: string;
  /** Where the document's relative paths start, and what they may not leave. */
  folder: string;
  root: string;
}

export interface AppOptions {
  files: ServedFile[];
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

/** The card shows the evidence apart from the comment. */
function renderComment(comment: string): string {
  const own = withoutAgreement(comment);
  return renderInline(withoutCitations(own) + comment.slice(own.length));
}

const listed = new WeakMap<ViewThread[], PageFile["threads"]>();

function pageFileOf({ desk, name }: ServedFile): PageFile {
  const { revision, counts, problem, changed, threads } = desk.view;
  const rendered =
    listed.get(threads) ??
    threads.map((thread) => ({ ...thread, html: renderComment(thread.comment) }));
  listed.set(threads, rendered);
  return { name, revision, counts, problem, isChanged: changed.length > 0, threads: rendered };
}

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
export function createApp(sitting: Sitting, { files, onPages }: AppOptions): Hono {
  const app = new Hono();
  const served = files.map((each, file) => ({
    ...each,
    file,
    renderedOf: perBody((body) => renderDocument(body, file)),
  }));
  const chosenIn = (context: Context) => served[Number(context.req.query("file") ?? 0)];
  let pages = 0;

  app.get("/events", (context) => {
    const chosen = chosenIn(context);
    if (!chosen) return context.notFound();
    const { desk, file, renderedOf } = chosen;
    return streamSSE(context, async (stream) => {
      let sent: string | undefined;
      const send = (): void => {
        const { view } = desk;
        const { body } = desk.document;
        const update: PageState = {
          view,
          files: files.map(pageFileOf),
          file,
          replies: Object.fromEntries(
            view.threads.map(({ id, replies }) => [
              id,
              replies.map(({ text }) => renderInline(text)),
            ]),
          ),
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
    });
  });

  app.post("/action", bodyLimit({ maxSize: 200_000 }), async (context) => {
    const action = readAction(await context.req.json().catch(() => undefined));
    const desk = chosenIn(context)?.desk;
    const error = action && desk ? await desk.perform(action) : "That is not an action.";
    return context.json(
      { error, feedback: sitting.isOver ? await sitting.feedback() : undefined },
      error ? 400 : 200,
    );
  });

  app.get("/feedback", async (context) => context.text(await sitting.feedback()));

  app.get("/image", (context) => {
    const chosen = chosenIn(context);
    if (!chosen) return context.notFound();
    const { desk, folder, root, renderedOf } = chosen;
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
