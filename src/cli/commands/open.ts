import { documentsAt } from "../../project/documents-at.js";
import { authorName } from "../../project/identity.js";
import { resolveSettings } from "../../project/settings.js";
import { UserError } from "../../support/errors.js";
import { OpenFeature } from "../../ui/open-feature.js";
import { type BrowserOptions, saveTemporary, showInBrowser } from "../browser.js";
import { isPiped, readPiped } from "../input.js";
import { checkOutput, deliver } from "../output.js";
import { onFirstSignal } from "../signals.js";
import { findTerminal, showInTerminal } from "../terminal.js";
import type { EditFlags } from "../thread-edit.js";

interface OpenFlags extends EditFlags, BrowserOptions {
  tui?: boolean;
}

async function savePiped(flags: OpenFlags): Promise<string> {
  const { text } = await readPiped(flags);
  if (!text.trim())
    throw new UserError("-: standard input is empty, so there is no plan to review. Pipe one in.");
  return saveTemporary(text);
}

export async function run([given = ""]: string[], flags: OpenFlags): Promise<number> {
  checkOutput(flags, [given]);
  const isTemporary = isPiped([given]);
  const terminal = flags.tui ? findTerminal(isTemporary) : undefined;
  const settings = await resolveSettings(isTemporary ? { ...flags, encoding: undefined } : flags);
  const path = isTemporary ? await savePiped(flags) : given;
  checkOutput(flags, await documentsAt(path, settings));
  const me = authorName(flags.as, settings);
  const feature = await OpenFeature.open({ path, isTemporary, settings, me, stay: flags.stay });
  onFirstSignal(() => void feature.perform({ type: "leave" }));
  try {
    await (terminal ? showInTerminal(feature, terminal) : showInBrowser(feature, flags));
  } finally {
    await feature.perform({ type: "leave" });
  }
  deliver(await feature.feedback(), { ...flags, format: "markdown" });
  return feature.decision === "approved" ? 0 : 1;
}
