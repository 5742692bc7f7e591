import { join } from "node:path";
import { maskMessages } from "../../models/masking.js";
import { flatten } from "../../models/model.js";
import { loadContext } from "../../project/context.js";
import { resolveSettings } from "../../project/settings.js";
import { fileSource } from "../../project/source.js";
import { shellWord } from "../../report/text.js";
import { gatherBrief } from "../../review/brief.js";
import { gatherCode } from "../../review/code-brief.js";
import { clearCommentFiles, commentFileName } from "../../review/comment-files.js";
import { runRules } from "../../review/rule-pass.js";
import { keysOf, openSession } from "../../review/session.js";
import { buildPrompt, panelOf } from "../../reviewers/prompt.js";
import type { Flags } from "../flags.js";
import { isPiped, readPiped } from "../input.js";
import { print, writeOutput } from "../streams.js";

export async function run([path = ""]: string[], flags: Flags & { out: string }): Promise<number> {
  const session = await openSession(await resolveSettings({ ...flags, backend: "offline" }));
  const source = isPiped([path]) ? await readPiped(flags) : fileSource(path, session.settings);
  const document = await source.read();
  const { settings } = session;
  const context = await loadContext(path, settings);
  const found = runRules(document, session, context);
  const brief = { ...(await gatherBrief(path, document.body, context, settings)), found };
  // Answers to some other document's prompts would be merged into this one.
  clearCommentFiles(flags.out);
  const answers: string[] = [];
  for (const persona of session.personas) {
    const file = join(flags.out, `prompt-${persona.name}.md`);
    const code =
      session.repository && persona.readsCode
        ? { ...gatherCode(session.repository, brief, settings), hasOwnTools: true }
        : undefined;
    writeOutput(
      file,
      flatten(
        maskMessages(
          buildPrompt(brief, { ...panelOf([persona], document), code }),
          keysOf(settings),
        ),
      ),
    );
    print(process.stdout, `${file}\n`);
    answers.push(shellWord(join(flags.out, commentFileName(persona.name))));
  }
  print(
    process.stderr,
    `Save each answer as comments-<Reviewer>.json beside its prompt, then run:\n  spec-review merge --screen ${shellWord(path)} ${answers.join(" ")}\nThat adds the answers alone. For the rules' findings, run:\n  spec-review ${shellWord(path)} --backend offline\n`,
  );
  return 0;
}
