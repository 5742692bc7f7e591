import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findRoot, isInside } from "../files/bounds.js";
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

export async function showInBrowser(
  desk: Desk,
  folder: string,
  settings: Settings,
  flags: BrowserOptions,
): Promise<void> {
  const { serve } = await loadModule<typeof import("../ui/server/serve.js")>("./ui/server.js");
  const root = isInside(settings.root, folder) ? settings.root : findRoot(folder);
  const { url, close } = await serve(desk, { ...flags, folder, root }).catch((error: unknown) => {
    throw new UserError(
      `cannot listen on port ${flags.port ?? 0}: ${errorMessage(error)}. Choose another --port.`,
    );
  });
  print(
    process.stderr,
    `Reviewing ${oneLine(desk.view.path)} at ${url}\nApprove or request changes there, or press Ctrl-C to leave.\n`,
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
