import { readingOrder } from "../layouts/layout.js";
import { placeOf } from "../layouts/place.js";
import type { Caller } from "../models/caller.js";
import type { InputError } from "../project/discover.js";
import { rootPathOf, typedPathOf } from "../project/settings.js";
import {
  fileSource,
  type MemorySource,
  memorySource,
  type Source,
  updateTogether,
} from "../project/source.js";
import {
  type Applied,
  type AuthorAnswer,
  applyAnswers,
  applySuggestions,
} from "../prompting/author/answers.js";
import { askAuthor } from "../prompting/author/ask.js";
import { briefsFor, type Input, load } from "../review/documents.js";
import type { Reviewed, RoundSummary } from "../review/report.js";
import { type Session, tell } from "../review/session.js";
import { plural } from "../support/text.js";
import { compose, type Document } from "../threads/document.js";
import { type Editable, newPathOf } from "../threads/edits/check.js";
import type { Changes } from "../threads/merge.js";
import { separate } from "../threads/syntax/separate.js";
import { AUTHOR } from "../threads/thread.js";
import { mayAddFile } from "./new-files.js";

/** One document, as the rounds go by. */
export interface Draft {
  input: Input;
  before: Document;
  /** For a file that the author added, the length that it began with. */
  firstLength?: number;
  changes: Changes;
  rounds: RoundSummary[];
  /** What the author last did to it. */
  turn?: { fixed: number; declined: number; refused: Map<string, string>; failure?: string };
  latest?: Reviewed | InputError;
}

type Started = Pick<Draft, "input" | "before" | "firstLength">;

export interface Adding {
  /** The folder in which the author may add a file to a feature. With none, it adds no file. */
  addUnder?: string;
  /** A dry run's documents, by their ids. */
  copies: Map<string, MemorySource>;
}

export const forAuthor = (drafts: readonly Draft[]): Draft[] =>
  drafts.filter(({ input }) => !input.isRulesOnly);

/** The longest that the text may get in one run: a quarter more, or somewhat more if it is short. */
export function editable(draft: Started, document: Document, { settings }: Session): Editable {
  const length = draft.firstLength ?? draft.before.body.text.length;
  const longest = length + Math.max(length / 4, Math.min(length * 0.8, 1500), 300);
  return { path: rootPathOf(draft.input.source.path, settings), document, longest };
}

/** Changes the drafts and makes the new files, all or none. */
async function write(
  drafts: readonly Draft[],
  added: readonly Source[],
  session: Session,
  apply: (files: Editable[]) => Applied[],
): Promise<Applied[]> {
  const newPaths = added.map(({ path }) => path);
  const sources = [...drafts.map(({ input }) => input.source), ...added].map((source) =>
    source.disk ? { ...source, disk: { ...source.disk, newPaths } } : source,
  );
  const { applied } = await updateTogether(sources, (documents) => {
    const applied = apply(
      drafts.map((draft, index) => editable(draft, documents[index] as Document, session)),
    );
    return { applied, documents: applied.map(({ document }) => document) };
  });
  return applied;
}

/** Sorts the drafts as a later review from disk will, so that it finds these answers in the cache. */
function inReadingOrder(drafts: Draft[], { settings }: Session): Draft[] {
  const pathOf = ({ input }: Draft): string => rootPathOf(input.source.path, settings);
  const rank = (draft: Draft): number =>
    readingOrder(placeOf(settings.layouts, pathOf(draft))?.role);
  return drafts.toSorted((a, b) => rank(a) - rank(b) || (pathOf(a) < pathOf(b) ? -1 : 1));
}

/** Asks the author about the drafts as they stand, and writes nothing. `blanks` are the files that it would add. */
export async function gatherAnswers(
  drafts: readonly Started[],
  session: Session,
  caller: Caller,
  addUnder: string | undefined,
): Promise<{ answers: AuthorAnswer[]; blanks: Editable[]; failure?: string }> {
  const { settings } = session;
  const loaded = await Promise.all(drafts.map(({ input }) => load(input, session)));
  const files = loaded.map(({ document }, index) =>
    editable(drafts[index] as Started, document, session),
  );
  const members = files.map(({ path }) => path);
  const newFiles = (answers: readonly AuthorAnswer[]): Editable[] =>
    [...new Set(answers.flatMap(({ edits }) => edits.flatMap((edit) => newPathOf(edit) ?? [])))]
      .filter((path) => !members.includes(path))
      .filter((path) => addUnder !== undefined && mayAddFile(path, members, addUnder, settings))
      .map((path) => ({
        path,
        document: separate("", { mdx: path.endsWith(".mdx") }),
        isNew: true,
      }));
  const asked = await Promise.all(
    (await briefsFor(loaded, session)).map(async (brief) => {
      const onStart = (): void => tell(session, brief, AUTHOR, "running");
      const task = { brief, files, newFiles, window: settings.contextWindow, onStart };
      const { results, failure } = await askAuthor(caller, task);
      const answers = results.flat();
      tell(
        session,
        brief,
        AUTHOR,
        failure ? "failed" : "done",
        failure ?? plural(answers.length, "answer"),
      );
      return { answers, failure };
    }),
  );
  settings.signal?.throwIfAborted();

  const answers = asked.flatMap((each) => each.answers);
  const failure = asked.find((each) => each.failure)?.failure;
  return { answers, blanks: newFiles(answers), failure };
}

/** Takes the suggestions, then the author's answers. Gives the drafts, with any file that it added. */
export async function authorTurn(
  all: Draft[],
  session: Session,
  caller: Caller,
  { addUnder, copies }: Adding,
): Promise<Draft[]> {
  const { settings } = session;
  const drafts = forAuthor(all);
  const suggested = await write(drafts, [], session, applySuggestions);
  const { answers, blanks, failure } = await gatherAnswers(drafts, session, caller, addUnder);
  const sources = blanks.map(({ path }): Source => {
    const file = fileSource(typedPathOf(path, settings), settings);
    return drafts[0]?.input.source.disk
      ? file
      : memorySource(file.path, "", file.id, settings.documentCache);
  });
  const applied = await write(drafts, sources, session, (now) =>
    applyAnswers([...now, ...blanks], answers),
  );
  drafts.forEach((draft, index) => {
    const { fixed, declined, refused } = applied[index] as Applied;
    draft.turn = {
      fixed: fixed + (suggested[index]?.fixed ?? 0),
      declined,
      refused,
      failure: index === 0 ? failure : undefined,
    };
  });
  const added = sources.flatMap((source, index): Draft[] => {
    const { length } = compose((applied[drafts.length + index] as Applied).document);
    if (length === 0) return [];
    if (!source.disk) copies.set(source.id, source as MemorySource);
    const idle = { open: 0, fixed: 0, declined: 0, reopened: 0, added: 0, tokens: 0 };
    return [
      {
        input: { source },
        before: (blanks[index] as Editable).document,
        firstLength: length,
        changes: { added: 0, reopened: 0, removed: 0 },
        rounds: (all[0]?.rounds ?? []).map(({ round }) => ({ round, ...idle })),
      },
    ];
  });
  return added.length > 0 ? inReadingOrder([...all, ...added], session) : all;
}
