import { randomUUID } from "node:crypto";
import { basename, relative, resolve } from "node:path";
import { toPosix } from "../files/bounds.js";
import { type Settings, typedPathOf } from "../project/settings.js";
import { diffOf } from "../review/report.js";
import { groupBy } from "../support/collections.js";
import { plural, printable } from "../support/text.js";
import { threadsOf, withoutThreads } from "../threads/document.js";
import type { Proposal } from "../workflows/proposal.js";
import type { ProposedAnswer } from "./work.js";

/** What the page shows as one choice, and what taking it applies. */
export interface Item {
  shown: ProposedAnswer;
  proposals: Proposal[];
}

async function describe(
  { held, answer, refused, before, after }: Proposal,
  nameOf: (path: string) => string,
): Promise<ProposedAnswer> {
  const diffs: ProposedAnswer["diffs"] = [];
  for (const [index, { path, document, isNew = false }] of before.entries()) {
    const diff = await diffOf(
      "",
      withoutThreads(document),
      withoutThreads(after[index]?.document ?? document),
    );
    const hunks = printable(diff).split("\n").slice(2, -1).join("\n");
    if (hunks) diffs.push({ file: nameOf(path), isNew, hunks });
  }
  const { id, severity, comment } = held.thread;
  const home = after.find(({ path }) => path === held.path);
  const answered = home && threadsOf(home.document).find((thread) => thread.id === id);
  const thread = {
    file: nameOf(held.path),
    severity,
    comment: printable(comment),
    reply: printable(answered?.replies.at(-1)?.text ?? `No answer can be applied: ${refused}.`),
    options: answered?.offer?.options,
  };
  const action = refused ? "none" : (answer?.action ?? "fix");
  return { id: randomUUID(), action, threads: [thread], diffs };
}

/** Files are named from `opened`, the file or folder that the page shows. */
export async function listAnswers(
  proposals: readonly Proposal[],
  opened: string,
  settings: Settings,
): Promise<Item[]> {
  const nameOf = (path: string): string => {
    const file = resolve(settings.cwd, typedPathOf(path, settings));
    return toPosix(relative(resolve(settings.cwd, opened), file)) || basename(file);
  };
  const each = await Promise.all(
    proposals.map(async (proposal) => ({ proposal, shown: await describe(proposal, nameOf) })),
  );
  const byEdit = groupBy(each, ({ shown: { id, diffs } }) =>
    diffs.length > 0 ? JSON.stringify(diffs) : id,
  );
  return [...byEdit.values()].map((same) => ({
    shown: {
      ...(same[0]?.shown as ProposedAnswer),
      threads: same.flatMap(({ shown }) => shown.threads),
    },
    proposals: same.map(({ proposal }) => proposal),
  }));
}

const WORDS = { fix: "to fix", decline: "declined", ask: "for you to decide", none: "unanswered" };

export function summaryOf(answers: readonly ProposedAnswer[]): string {
  const actions = answers.flatMap(({ action, threads }) => threads.map(() => action));
  if (actions.length === 0) return "No thread is waiting for the author.";
  const counts = [...groupBy(actions, (action) => action)].map(
    ([action, { length }]) => `${length} ${WORDS[action]}`,
  );
  return `${plural(actions.length, "thread")}: ${counts.join(", ")}.`;
}
