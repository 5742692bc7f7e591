import { dirname } from "node:path";
import { realPath } from "../../files/bounds.js";
import { readingOrder } from "../../layouts/layout.js";
import { kindOf } from "../../project/discover.js";
import { documentsAt } from "../../project/documents-at.js";
import { featureOf } from "../../project/feature.js";
import { authorName } from "../../project/identity.js";
import { resolveSettings, type Settings } from "../../project/settings.js";
import { groupBy } from "../../support/collections.js";
import { UserError } from "../../support/errors.js";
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

async function documentsIn(folder: string, settings: Settings): Promise<string[]> {
  const paths = await documentsAt(folder, settings);
  const byRole = groupBy(paths, (path) => readingOrder(featureOf(path, settings)?.role));
  return [...byRole].sort(([a], [b]) => a - b).flatMap(([, own]) => own);
}

export async function run([given = ""]: string[], flags: OpenFlags): Promise<number> {
  checkOutput(flags, [given]);
  const piped = isPiped([given]);
  const isMany = !piped && kindOf(given) === "folder";
  if (isMany && flags.tui)
    throw new UserError(
      `${given}: --tui shows one file, and this is a folder. Name a file in it, or leave out --tui.`,
    );
  const terminal = flags.tui ? findTerminal(piped) : undefined;
  const settings = await resolveSettings(piped ? { ...flags, encoding: undefined } : flags);
  const path = piped ? saveTemporary((await readPiped(flags)).text) : given;
  const paths = isMany ? await documentsIn(given, settings) : [path];
  checkOutput(flags, paths);
  const [desk] = (await Desk.openTogether(paths, {
    settings,
    me: authorName(flags.as, settings),
    stay: flags.stay,
    folder: isMany ? given : undefined,
  })) as [Desk];
  const folder = paths.length > 1 ? given : dirname(realPath(desk.file));
  onFirstSignal(() => void desk.perform({ type: "leave" }));
  try {
    if (terminal) await showInTerminal(desk, terminal);
    else await showInBrowser(desk, realPath(piped ? settings.cwd : folder), settings, flags);
  } finally {
    await desk.perform({ type: "leave" });
  }
  deliver(await desk.feedback(piped ? "the plan" : undefined), { ...flags, format: "markdown" });
  return desk.view.decision === "approved" ? 0 : 1;
}
