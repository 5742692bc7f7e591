import { dirname } from "node:path";
import { realPath } from "../../files/bounds.js";
import { authorName } from "../../project/identity.js";
import { resolveSettings } from "../../project/settings.js";
import { Desk } from "../../ui/desk.js";
import { type BrowserOptions, saveTemporary, showInBrowser } from "../browser.js";
import { isPiped, readPiped } from "../input.js";
import { checkOutput, deliver } from "../output.js";
import { onFirstSignal } from "../signals.js";
import { findTerminal, showInTerminal } from "../terminal.js";
import type { EditFlags } from "../thread-edit.js";

interface OpenFlags extends EditFlags, BrowserOptions {
  tui?: boolean;
}

export async function run([given = ""]: string[], flags: OpenFlags): Promise<number> {
  checkOutput(flags, [given]);
  const piped = isPiped([given]);
  const terminal = flags.tui ? findTerminal(piped) : undefined;
  const settings = await resolveSettings(piped ? { ...flags, encoding: undefined } : flags);
  const path = piped ? saveTemporary((await readPiped(flags)).text) : given;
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
