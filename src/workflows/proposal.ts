import { realPath } from "../files/bounds.js";
import type { Caller } from "../models/caller.js";
import { memorySource } from "../project/source.js";
import {
  type Applied,
  type AuthorAnswer,
  applyAnswers,
  applySuggestions,
  threadsToAnswer,
} from "../prompting/author/answers.js";
import { type Input, selectFeatures } from "../review/documents.js";
import type { Session } from "../review/session.js";
import { compose } from "../threads/document.js";
import { type Editable, newPathOf } from "../threads/edits/check.js";
import { reasonOf } from "../threads/edits/refusal.js";
import type { Held } from "../threads/edits/suggestions.js";
import { editable, gatherAnswers } from "./author-turn.js";

/** What one turn of the author would do about one thread. Paths start from the root. */
export interface Proposal {
  held: Held;
  /** The documents of its feature that may be edited. */
  members: readonly string[];
  /** Absent where the thread's own suggestion is taken, and with `refused`. */
  answer?: AuthorAnswer;
  /** Why there is nothing to apply. */
  refused?: string;
  /** The documents, with any that it adds, before and after this answer alone. */
  before: Editable[];
  after: Editable[];
}

export const isSame = (a: Held, b: Held): boolean =>
  a.path === b.path && a.thread.id === b.thread.id;

/** The name that the author knows a thread by depends on which other threads are open. */
export const entryIn = (files: readonly Editable[], held: Held): [string, Held] | undefined =>
  [...threadsToAnswer(files)].find(([, each]) => isSame(each, held));

export const reasonIn = (applied: readonly Applied[], name: string): string | undefined =>
  applied.flatMap(({ refused }) => refused.get(name) ?? []).map(reasonOf)[0];

/** The bound on growth is for the whole turn: an answer may fit only because another deletes text. */
const unbounded = (files: readonly Editable[]): Editable[] =>
  files.map(({ path, document, isNew }) => ({ path, document, isNew }));

async function proposeFor(
  inputs: readonly Input[],
  session: Session,
  caller: Caller,
  addUnder: string,
): Promise<{ proposals: Proposal[]; failure?: string }> {
  const { settings } = session;
  const read = await Promise.all(
    inputs.map(async (input) => ({ input, before: await input.source.read() })),
  );
  const files = read.map((draft) => editable(draft, draft.before, session));
  if (threadsToAnswer(files).size === 0) return { proposals: [] };
  const suggested = applySuggestions(files).map(({ document }, index) => ({
    ...(files[index] as Editable),
    document,
  }));

  // The author reads the text with the suggestions made, as it does in `fix`.
  const texts = suggested.map(({ document }) => compose(document));
  const drafts = read.map(({ input, before }, index) => {
    const { path, id } = input.source;
    const source = memorySource(path, texts[index] as string, id, settings.documentCache);
    return { input: { ...input, source }, before };
  });
  const unsaved = (file: string): string | undefined =>
    texts[inputs.findIndex(({ source }) => source.id === realPath(file))];
  const inner = { ...session, settings: { ...settings, unsaved } };
  const { answers, blanks, failure } = await gatherAnswers(drafts, inner, caller, addUnder);
  const together = applyAnswers([...suggested, ...blanks], answers);

  const members = files.map(({ path }) => path);
  const proposals = [...threadsToAnswer(files).values()].map((held): Proposal => {
    const [name] = entryIn(suggested, held) ?? [];
    if (name === undefined) {
      const before = unbounded(files);
      const after = applySuggestions(before, (each) => isSame(each, held));
      return { held, members, before, after };
    }
    const answer = answers.find(({ id }) => id === name);
    const refused = answer ? reasonIn(together, name) : "the author gave none";
    if (!answer || refused) return { held, members, refused, before: [], after: [] };
    const added = blanks.filter(({ path }) =>
      answer.edits.some((edit) => newPathOf(edit) === path),
    );
    const before = unbounded([...suggested, ...added]);
    return { held, members, answer, before, after: applyAnswers(before, [answer]) };
  });
  return { proposals, failure };
}

/** One turn of the author on each feature, with nothing written. */
export async function propose(
  paths: readonly string[],
  session: Session,
  caller: Caller,
  addUnder: string,
): Promise<{ proposals: Proposal[]; failure?: string }> {
  const turns = [];
  for (const { inputs } of (await selectFeatures(paths, session.settings)).features) {
    const own = inputs.filter(({ isRulesOnly }) => !isRulesOnly);
    turns.push(await proposeFor(own, session, caller, addUnder));
  }
  return {
    proposals: turns.flatMap(({ proposals }) => proposals),
    failure: turns.find(({ failure }) => failure)?.failure,
  };
}
