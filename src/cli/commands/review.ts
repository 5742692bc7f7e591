import { resolveSettings } from "../../project/settings.js";
import { commentsDirFor } from "../../review/comment-files.js";
import { buildReport, orInputError, type Report, withAgentsFound } from "../../review/report.js";
import { review } from "../../review/review.js";
import { reviewDocument } from "../../review/round.js";
import { openSession } from "../../review/session.js";
import type { Flags } from "../flags.js";
import { isPiped, readPiped } from "../input.js";
import { checkOutput, finish } from "../output.js";
import { withProgress } from "../progress.js";

async function reviewPiped(flags: Flags): Promise<Report> {
  const session = await openSession(await resolveSettings(flags));
  const source = await readPiped(flags);
  const result = await orInputError(
    source.path,
    async () =>
      (
        await reviewDocument(
          { source, commentsDir: commentsDirFor(source.path, 1, session.settings) },
          session,
        )
      ).report,
  );
  if (!flags.dryRun && "threads" in result) await source.emit();
  return withAgentsFound(buildReport([result], session.settings, session.caller), session.settings);
}

export async function run(paths: string[], flags: Flags): Promise<number> {
  checkOutput(flags, paths);
  const piped = isPiped(paths);
  const report = await withProgress((onProgress) =>
    piped ? reviewPiped({ ...flags, onProgress }) : review(paths, { ...flags, onProgress }),
  );
  return finish(report, flags, { stream: piped ? process.stderr : process.stdout, reviewed: true });
}
