import { join } from "node:path";
import { maskMessages } from "../../models/masking.js";
import { flatten } from "../../models/model.js";
import { resolveSettings } from "../../project/settings.js";
import { buildPrompt, nameOfPanel } from "../../prompting/prompt.js";
import { skippedNames } from "../../report/not-reviewed.js";
import { shellWord } from "../../report/text.js";
import { clearCommentFiles, commentFileName } from "../../review/comment-files.js";
import { briefsFor, load } from "../../review/documents.js";
import { panelFor, panelsOf } from "../../review/model-pass.js";
import { keysOf, openSession } from "../../review/session.js";
import type { Flags } from "../flags.js";
import { isPiped, readPiped, selectAt } from "../input.js";
import { print, writeOutput } from "../streams.js";

export async function run([path = ""]: string[], flags: Flags & { out: string }): Promise<number> {
  const session = await openSession(await resolveSettings({ ...flags, backend: "offline" }));
  const { settings } = session;
  const piped = isPiped([path]) ? await readPiped(flags) : undefined;
  const briefs = [];
  const { features, skipped } = await selectAt(path, piped, settings);
  if (skipped.length > 0) print(process.stderr, `${skippedNames(skipped)}\n`);
  for (const inputs of features) {
    const loaded = await Promise.all(inputs.map((input) => load(input, session)));
    briefs.push(...(await briefsFor(loaded, session)));
  }
  const answers: string[] = [];
  for (const [index, brief] of briefs.entries()) {
    const folder = briefs.length > 1 ? join(flags.out, String(index + 1)) : flags.out;
    // Answers to some other document's prompts would be merged into this one.
    clearCommentFiles(folder);
    for (const members of panelsOf(session)) {
      const name = nameOfPanel(members);
      const { code } = panelFor(brief, members, session);
      const prompt = buildPrompt(brief, { members, code: code && { ...code, hasOwnTools: true } });
      const file = join(folder, `prompt-${name}.md`);
      writeOutput(file, flatten(maskMessages(prompt, keysOf(settings))));
      print(process.stdout, `${file}\n`);
      answers.push(shellWord(join(folder, commentFileName(name))));
    }
  }
  print(
    process.stderr,
    `Save each answer as comments-<Reviewer>.json beside its prompt, then run:\n  spec-review merge --screen ${shellWord(path)} ${answers.join(" ")}\nThat adds the answers alone. For the rules' findings, run:\n  spec-review ${shellWord(path)} --backend offline\n`,
  );
  return 0;
}
