import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { readCompanion } from "../../files/file.js";
import { isBlank } from "../../markdown/lines.js";
import { MARKDOWN_FILE } from "../../markdown/syntax.js";
import type { Settings } from "../../project/settings.js";
import { fileSource } from "../../project/source.js";
import { type FileReport, reportFile } from "../../review/report.js";
import { shortDigest } from "../../support/digest.js";
import { UserError } from "../../support/errors.js";
import { masked } from "../../threads/anchoring/masking.js";
import { type Document, LineMap, threadsOf } from "../../threads/document.js";
import { editThreads, type NewThread } from "../../threads/edit.js";
import { spanOfLine } from "../thread-actions.js";
import { type ForeignThread, readEvents, readSnapshot } from "./revspec.js";

const AGENT = "agent";

/** Longer than a usual id, since it alone says that a thread was imported before. */
const idOf = ({ id, line }: ForeignThread): string => shortDigest(6, "revspec", id, line);

function toThread(document: Document, foreign: ForeignThread, person: string): NewThread {
  const [first, ...replies] = foreign.messages.map(({ isAgents, text }) => ({
    author: isAgents ? AGENT : person,
    text: masked(document.body, text),
  }));
  const isPastEnd =
    new LineMap(document).toBody(foreign.line) > document.body.lines.count ||
    isBlank(document.body.text);
  return {
    id: idOf(foreign),
    by: "person",
    severity: "MEDIUM",
    status: foreign.isResolved ? "RESOLVED" : "OPEN",
    reviewer: first?.author ?? person,
    comment: first?.text ?? "",
    replies,
    target: isPastEnd
      ? `line ${foreign.line}, which is past the end`
      : spanOfLine(document, Math.max(foreign.line, 1)),
  };
}

/** Both of revspec's files may lie there. The log of events is the newer. */
function reviewFilesOf(path: string, { cwd }: Settings): string[] {
  const names = ["json", "jsonl"].map(
    (extension) => `${path.replace(MARKDOWN_FILE, "")}.review.${extension}`,
  );
  const found = names.filter((name) => existsSync(resolve(cwd, name)));
  if (found.length === 0)
    throw new UserError(
      `${path}: neither ${names.join(" nor ")} is there. Name the review file after the document.`,
    );
  return found;
}

/** Turns revspec's threads into people's threads. Those that are there already are left as they are. */
export async function importReview(
  path: string,
  named: string | undefined,
  person: string,
  settings: Settings,
): Promise<FileReport> {
  const reviews = await Promise.all(
    (named ? [named] : reviewFilesOf(path, settings)).map(async (file) =>
      (/\.jsonl$/i.test(file) ? readEvents : readSnapshot)(
        file,
        await readCompanion(file, settings),
      ),
    ),
  );
  const foreign = new Map(
    reviews.flatMap(({ threads }) => threads).map((thread) => [idOf(thread), thread]),
  );
  const { before, result } = await fileSource(path, settings).update((document) => {
    const present = new Set(threadsOf(document).map(({ id }) => id));
    return editThreads(document, {
      add: [...foreign]
        .filter(([id]) => !present.has(id))
        .map(([, thread]) => toThread(document, thread, person)),
    });
  });
  return reportFile(path, before, result.document, settings, {
    changes: { added: result.addedIds.length, reopened: 0, removed: 0 },
    warnings: reviews
      .flatMap(({ warnings }) => warnings)
      .map((message) => ({ line: null, message })),
  });
}
