import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { findRoot, isInside, realPath } from "../files/bounds.js";
import { kindOf } from "../project/entries.js";
import { errorMessage, UserError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { OpenFeature } from "../ui/open-feature.js";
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

/** Shows the review until the person has decided or left. */
export async function showInBrowser(feature: OpenFeature, flags: BrowserOptions): Promise<void> {
  const { serve } = await loadModule<typeof import("../ui/server/serve.js")>("./ui/server.js");
  const { path, settings, isTemporary } = feature.options;
  const opened = realPath(isTemporary ? settings.cwd : resolve(settings.cwd, path));
  const folder = kindOf(opened) === "folder" ? opened : dirname(opened);
  const root = isInside(settings.root, folder) ? settings.root : findRoot(folder);
  const [first, second] = feature.files;
  const what = second ? `${feature.files.length} files` : oneLine(first?.path ?? path);
  const { url, close } = await serve(feature, { ...flags, folder, root }).catch(
    (error: unknown) => {
      throw new UserError(
        `cannot listen on port ${flags.port ?? 0}: ${errorMessage(error)}. Choose another --port.`,
      );
    },
  );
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
  await feature.ended;
  await close();
}
