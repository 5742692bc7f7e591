import { readFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { streamSSE } from "hono/streaming";
import { isPermitted, linkTarget, realPath } from "../../files/bounds.js";
import { packagePath } from "../../files/package.js";
import { type Body, perBody } from "../../markdown/body.js";
import { withoutAgreement } from "../../threads/agreement.js";
import { withoutCitations } from "../../threads/citations.js";
import { locateThreads } from "../../threads/list.js";
import type { OpenFeature } from "../open-feature.js";
import type { OpenFile } from "../open-file.js";
import { findSelection, type ShownQuote, showQuote } from "../shown-text.js";
import { type Draft, NEW_COMMENT, type View, type ViewThread } from "../view.js";
import { draftChange, readAction } from "./actions.js";
import { type Rendered, renderDocument, renderInline } from "./render.js";

export interface PageFile extends Pick<View, "path" | "revision" | "counts" | "problem"> {
  /** Its path within the folder that was opened. */
  name: string;
  isChanged: boolean;
  threads: (ViewThread & { html: string })[];
  drafts: Record<string, Draft>;
}

/** What the page is sent whenever something changes. */
export interface PageState {
  view: View;
  files: PageFile[];
  /** Which of them the rest is about. */
  file: number;
  /** For each thread, its replies. */
  replies: Record<string, string[]>;
  /** For each thread, its quote. */
  quotes: Record<string, ShownQuote>;
  /** The words that the unsent comment is about are no longer in the file. */
  isSelectionGone: boolean;
  /** Left out while the text is the same. */
  document?: { html: string; text: string };
}

export interface AppOptions {
  /** Where a temporary plan's relative paths start, or else the folder of what was opened. */
  folder: string;
  /** What those paths may not leave. */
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

/** The card shows the evidence apart from the comment. */
function renderComment(comment: string): string {
  const own = withoutAgreement(comment);
  return renderInline(withoutCitations(own) + comment.slice(own.length));
}

const listed = new WeakMap<ViewThread[], PageFile["threads"]>();

function pageFileOf(file: OpenFile, feature: OpenFeature): PageFile {
  const { path, revision, counts, problem, changed, threads } = file.view;
  const rendered =
    listed.get(threads) ??
    threads.map((thread) => ({ ...thread, html: renderComment(thread.comment) }));
  listed.set(threads, rendered);
  return {
    path,
    name: feature.nameOf(file),
    revision,
    counts,
    problem,
    isChanged: changed.length > 0,
    threads: rendered,
    drafts: Object.fromEntries(feature.draftsOf(file).all),
  };
}

function quotesOf({ document }: OpenFile): PageState["quotes"] {
  return Object.fromEntries(
    locateThreads(document).map((each) => [each.thread.id, showQuote(document.body, each)]),
  );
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
export function createApp(feature: OpenFeature, { folder, root, onPages }: AppOptions): Hono {
  const app = new Hono();
  const renderers = new WeakMap<OpenFile, (body: Body) => Rendered>();
  const rendered = (file: OpenFile): Rendered => {
    const render = renderers.get(file) ?? perBody((body) => renderDocument(body, file.path));
    renderers.set(file, render);
    return render(file.document.body);
  };
  let pages = 0;

  app.get("/events", (context) =>
    streamSSE(context, async (stream) => {
      let path = context.req.query("file");
      let sent: string | undefined;
      const send = (): void => {
        const file = feature.shown(path);
        const view = feature.viewOf(file);
        const version = `${view.revision} ${view.path}`;
        const draft = feature.draftsOf(file).all.get(NEW_COMMENT);
        const update: PageState = {
          view,
          files: feature.files.map((each) => pageFileOf(each, feature)),
          file: feature.files.indexOf(file),
          replies: Object.fromEntries(
            view.threads.map(({ id, replies }) => [
              id,
              replies.map(({ text }) => renderInline(text)),
            ]),
          ),
          quotes: quotesOf(file),
          isSelectionGone:
            draft !== undefined && !findSelection(file.document.body, draft.selection),
          document:
            sent === version
              ? undefined
              : { html: rendered(file).html, text: file.document.body.text },
        };
        [path, sent] = [file.path, version];
        void stream.writeSSE({ data: JSON.stringify(update) });
      };
      const unsubscribe = feature.subscribe(send);
      onPages(++pages);
      send();
      await Promise.race([feature.ended, new Promise<void>((closed) => stream.onAbort(closed))]);
      unsubscribe();
      onPages(--pages);
    }),
  );

  app.post("/action", bodyLimit({ maxSize: 200_000 }), async (context) => {
    const action = readAction(await context.req.json().catch(() => undefined));
    const error = action
      ? await feature.perform(action, context.req.query("file"))
      : "That is not an action.";
    return context.json(
      { error, feedback: feature.isOver ? await feature.feedback() : undefined },
      error ? 400 : 200,
    );
  });

  const draftTimes = new Map<string, number>();
  app.post("/draft", bodyLimit({ maxSize: 200_000 }), async (context) => {
    const change = draftChange.safeParse(await context.req.json().catch(() => undefined)).data;
    const file = feature.find(context.req.query("file"));
    if (!change || !file) return context.json({ error: "It is no draft of an open file." }, 400);
    const { key, time, draft } = change;
    if (time < (draftTimes.get(`${file.path} ${key}`) ?? 0)) return context.json({});
    draftTimes.set(`${file.path} ${key}`, time);
    const drafts = feature.draftsOf(file);
    const selected = (): string | undefined => JSON.stringify(drafts.all.get(key)?.selection);
    const old = selected();
    const error = drafts.set(key, draft);
    // The whole state is too much to send for each keystroke.
    if (selected() !== old) feature.publish();
    return context.json({ error }, error ? 400 : 200);
  });

  app.get("/feedback", async (context) => context.text(await feature.feedback()));

  app.get("/image", (context) => {
    const chosen = feature.find(context.req.query("file") ?? feature.files[0]?.path);
    if (!chosen) return context.notFound();
    const path = context.req.query("path") ?? "";
    const file = linkTarget(
      root,
      feature.options.isTemporary ? folder : dirname(realPath(chosen.file)),
      path,
    );
    if (!rendered(chosen).images.has(path) || !isPermitted(root, file)) return context.notFound();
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
