import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { findRoot, isInside, realPath } from "../../files/bounds.js";
import { authorName } from "../../project/identity.js";
import { resolveSettings, type Settings } from "../../project/settings.js";
import { errorMessage, UserError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { Desk } from "../../ui/desk.js";
import { isPiped, readPiped } from "../input.js";
import { loadModule } from "../modules.js";
import { checkOutput, deliver } from "../output.js";
import { onFirstSignal } from "../signals.js";
import { print } from "../streams.js";
import { findTerminal, showInTerminal } from "../terminal.js";
import type { EditFlags } from "../thread-edit.js";

interface OpenFlags extends EditFlags {
  open: boolean;
  port?: number;
  stay?: boolean;
  tui?: boolean;
}

/** Threads live in a document, so a plan on stdin gets a file for as long as we run. */
async function saveStdin(flags: OpenFlags): Promise<string> {
  const { text } = await readPiped(flags);
  const folder = mkdtempSync(join(tmpdir(), "spec-review-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  writeFileSync(join(folder, "plan.md"), text);
  return join(folder, "plan.md");
}

async function showInBrowser(
  desk: Desk,
  folder: string,
  settings: Settings,
  flags: OpenFlags,
): Promise<void> {
  const { serve } = await loadModule<typeof import("../../ui/server/serve.js")>("./ui/server.js");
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

export async function run([given = ""]: string[], flags: OpenFlags): Promise<number> {
  checkOutput(flags, [given]);
  const piped = isPiped([given]);
  const terminal = flags.tui ? findTerminal(piped) : undefined;
  const settings = await resolveSettings(piped ? { ...flags, encoding: undefined } : flags);
  const path = piped ? await saveStdin(flags) : given;
  const desk = await Desk.open({
    path,
    settings,
    me: authorName(flags.as, settings),
    stay: flags.stay,
  });
  onFirstSignal(() => void desk.perform({ type: "leave" }));
  try {
    if (terminal) await showInTerminal(desk, terminal);
    else
      await showInBrowser(
        desk,
        realPath(piped ? settings.cwd : dirname(realPath(desk.file))),
        settings,
        flags,
      );
  } finally {
    await desk.perform({ type: "leave" });
  }
  deliver(await desk.feedback(piped ? "the plan" : path), { ...flags, format: "markdown" });
  return desk.view.decision === "approved" ? 0 : 1;
}
