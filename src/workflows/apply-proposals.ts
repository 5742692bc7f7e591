import { type Settings, typedPathOf } from "../project/settings.js";
import { fileSource, updateTogether } from "../project/source.js";
import {
  type Applied,
  type AuthorAnswer,
  applyAnswers,
  applySuggestions,
} from "../prompting/author/answers.js";
import { groupBy } from "../support/collections.js";
import { UserError } from "../support/errors.js";
import { truncate } from "../support/text.js";
import type { Document } from "../threads/document.js";
import type { Editable } from "../threads/edits/check.js";
import type { Held } from "../threads/edits/suggestions.js";
import type { Thread } from "../threads/thread.js";
import { entryIn, isSame, type Proposal, reasonIn } from "./proposal.js";

const contentOf = ({ comment, offer, replies }: Thread): string =>
  JSON.stringify([comment, offer, replies]);

/** One feature's documents with the proposals made, as a turn makes them: the suggestions first. */
function withProposals(
  files: readonly Editable[],
  taken: readonly Proposal[],
  settings: Settings,
): Applied[] {
  const refuse = ({ path, thread }: Held, reason: string): never => {
    throw new UserError(
      `${typedPathOf(path, settings)}: the answer to "${truncate(thread.comment, 60)}" no longer fits: ${reason}. Nothing was changed. Leave that answer, or run Fix again.`,
    );
  };
  const nameIn = (now: readonly Editable[], held: Held): string => {
    const [name, found] = entryIn(now, held) ?? [];
    return name !== undefined && found && contentOf(found.thread) === contentOf(held.thread)
      ? name
      : refuse(held, "its thread has changed since");
  };
  const check = (before: readonly Editable[], applied: Applied[], own: readonly Proposal[]) => {
    for (const { held } of own) {
      const reason = reasonIn(applied, nameIn(before, held));
      if (reason) refuse(held, reason);
    }
    return applied;
  };

  const existing = files.filter(({ isNew }) => !isNew);
  const suggestions = taken.filter(({ answer }) => !answer);
  const isTaken = (each: Held): boolean => suggestions.some(({ held }) => isSame(held, each));
  const suggested = [
    ...check(existing, applySuggestions(existing, isTaken), suggestions),
    ...files.filter(({ isNew }) => isNew),
  ];
  const answered = taken.filter(({ answer }) => answer);
  const answers = answered.map(({ answer, held }) => ({
    ...(answer as AuthorAnswer),
    id: nameIn(suggested, held),
  }));
  return check(suggested, applyAnswers(suggested, answers), answered);
}

/** Makes the proposals in the documents as they are by now: all of them or, if one no longer fits, none. */
export async function applyProposals(
  taken: readonly Proposal[],
  settings: Settings,
): Promise<void> {
  const addedBy = ({ before }: Proposal): string[] =>
    before.filter(({ isNew }) => isNew).map(({ path }) => path);
  const pathsOf = (some: readonly Proposal[]): string[] => [
    ...new Set(some.flatMap((each) => [...each.members, ...addedBy(each)])),
  ];
  const [paths, added] = [pathsOf(taken), taken.flatMap(addedBy)];
  const typed = (path: string): string => typedPathOf(path, settings);
  const options = { ...settings, newPaths: added.map(typed) };
  await updateTogether(
    paths.map((path) => fileSource(typed(path), options)),
    (documents) => {
      const now = new Map(paths.map((path, index) => [path, documents[index] as Document]));
      for (const own of groupBy(taken, ({ members }) => members[0]).values()) {
        const files = pathsOf(own).map((path) => ({
          path,
          document: now.get(path) as Document,
          isNew: added.includes(path),
        }));
        for (const { path, document } of withProposals(files, own, settings))
          now.set(path, document);
      }
      return { documents: [...now.values()] };
    },
  );
}
