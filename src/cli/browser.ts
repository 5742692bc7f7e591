import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative } from "node:path";
import { findRoot, isInside, realPath, toPosix } from "../files/bounds.js";
import type { Settings } from "../project/settings.js";
import { errorMessage, UserError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { Desk } from "../ui/desk.js";
import { loadModule } from "./modules.js";
import { print } from "./streams.js";
export interface BrowserOptions {
  open: boolean;
  port?: number;
  stay?: boolean;
}

/** Threads live in a document, so a plan that has no file gets one for as long as we run. */
export function saveTemporary(text: string): string {
  const folder = mkdtempSync(join(tmpdir(), "spec-review-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  writeFileSync(join(folder, "plan.md"), text);
  return join(folder, "plan.md");
}

/** Shows the desk and those opened with it. `folder` is the one that holds them, or where a lone document's relative paths start. */
export async function showInBrowser(
  desk: Desk,
  folder: string,
  settings: Settings,
  flags: BrowserOptions,
): Promise<void> {
  const { serve } = await loadModule<typeof import("../ui/server/serve.js")>("./ui/server.js");
  const { desks } = desk.sitting;
  const isLone = desks.length === 1;
  const root = isInside(settings.root, folder) ? settings.root : findRoot(folder);
  const files = desks.map((each) => ({
    desk: each,
    root,
    folder: isLone ? folder : dirname(realPath(each.file)),
    name: isLone ? basename(each.file) : toPosix(relative(folder, realPath(each.file))),
  }));
  const what = isLone ? oneLine(desk.view.path) : `${desks.length} files`;
  const { url, close } = await serve(desk, { ...flags, files }).catch((error: unknown) => {
    throw new UserError(
      `cannot listen on port ${flags.port ?? 0}: ${errorMessage(error)}. Choose another --port.`,
    );
  });
  print(
    process.stderr,
    `Reviewing ${what} at ${url}\nApprove or request changes there, or press Ctrl-C to leave.\n`,
  );
  if (flags.open) {
    const { default: open } = await loadModule<typeof import("open")>("./ui/open.js");
    await open(url).then(
      (child) => child.on("error", () => {}),
      () => print(process.stderr, "No browser could be opened. Visit the address above.\n"),
    );
  }
  await desk.ended;
  await close();
}
