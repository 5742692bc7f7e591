import { resolve } from "node:path";
import { parseDocument } from "yaml";
import { realPath } from "../../files/bounds.js";
import { readCompanion } from "../../files/file.js";
import type { Body } from "../../markdown/body.js";
import { findFrontMatter } from "../../markdown/front-matter.js";
import { type Note, notesIn, scratchpadsOf } from "../../markdown/scratchpad.js";
import { memoryCache } from "../../models/cache.js";
import type { Caller } from "../../models/caller.js";
import { HOW_TO_ENABLE } from "../../models/choose.js";
import { ModelError, type Usage } from "../../models/model.js";
import { withoutPayloads } from "../../models/payloads.js";
import type { Progress } from "../../project/options.js";
import type { Settings } from "../../project/settings.js";
import { checkProposals } from "../../prompting/notes/check.js";
import { INTEGRATOR, type PlacingTask, placeNotes } from "../../prompting/notes/place.js";
import { faultOf, isMade, isSettled, type Proposal } from "../../prompting/notes/proposal.js";
import { SORTER, sortNotes } from "../../prompting/notes/sort.js";
import { EXIT, type ExitCode } from "../../review/gate.js";
import { diffOf } from "../../review/report.js";
import type { Session } from "../../review/session.js";
import { digest } from "../../support/digest.js";
import { UserError } from "../../support/errors.js";
import { maskEverywhere } from "../../support/secrets.js";
import { oneLine, plural, truncate } from "../../support/text.js";
import type { Document } from "../../threads/document.js";
import { reasonOf } from "../../threads/edits/refusal.js";
import { openState } from "../state.js";
import { Notebook, type Page } from "./notebook.js";
import { failed, type NoteReport, save, standingDispute } from "./save.js";
export interface IntegrateOptions {
  /** A file of notes, to take in place of the scratchpad. It is never changed. */
  notes?: string;
  grouping?: string;
}

export interface Integration {
  version: 1;
  path: string;
  exitCode: ExitCode;
  dryRun: boolean;
  notes: NoteReport[];
  diff: string;
  usage: Usage;
}

interface Placed {
  note: Note;
  proposal: Proposal;
}

const TRIES = 2;

function groupingIn({ text }: Body): string | undefined {
  const matter = findFrontMatter(text)?.value ?? "";
  if (!/^grouping\b/m.test(matter)) return undefined;
  const value: unknown =
    parseDocument(matter).get("grouping") ?? /^grouping *= *"(.*)"/m.exec(matter)?.[1];
  return value ? String(value) : undefined;
}

async function readNotes(
  { body }: Document,
  { notes }: IntegrateOptions,
  settings: Settings,
): Promise<Note[]> {
  if (notes === undefined) return notesIn(body, scratchpadsOf(body));
  const own = settings.documentCache.open(notes, await readCompanion(notes, settings)).body;
  return notesIn(own, [{ start: 0, end: own.text.length }]);
}

/** Asks where a group of notes goes, and has a second call confirm that nothing of them is lost or contradicted. */
async function placeAndCheck(
  caller: Caller,
  task: PlacingTask,
  isLastTry: boolean,
): Promise<{ placed: Placed[]; refused: Map<Note, string> }> {
  const refused = new Map<Note, string>();
  const proposed = (await placeNotes(caller, task)).flatMap((proposal, index) => {
    const note = task.notes[index] as Note;
    if (typeof proposal === "string") refused.set(note, proposal);
    return typeof proposal === "string" ? [] : [{ note, proposal }];
  });
  const leaving = proposed.filter(({ proposal }) => isSettled(proposal));
  const objections = leaving.length > 0 ? await checkProposals(caller, leaving, task) : [];
  for (const [index, each] of leaving.entries()) {
    const { missing, against } = objections[index] ?? {};
    if (missing === undefined) continue;
    if (!against) {
      refused.set(each.note, `the check found it incomplete: ${missing}`);
      continue;
    }
    const dispute: Proposal = { outcome: "contradicts", ...against, comment: missing, edits: [] };
    const words = oneLine(`${against.path} still says "${truncate(against.quote, 300)}"`);
    if (isLastTry && !faultOf(dispute, [], task.files, 0)) each.proposal = dispute;
    else refused.set(each.note, `${words}: ${missing}`);
  }
  return { placed: proposed.filter(({ note }) => !refused.has(note)), refused };
}

/** Folds notes into a document and its neighbours. No note leaves the scratchpad before its edits are saved. */
export async function integrate(
  path: string,
  session: Session,
  options: IntegrateOptions,
): Promise<Integration> {
  const { caller, settings } = session;
  if (!caller) throw new UserError(`integrate needs a model to place the notes: ${HOW_TO_ENABLE}.`);
  if (
    options.notes !== undefined &&
    realPath(resolve(settings.cwd, options.notes)) === realPath(resolve(settings.cwd, path))
  )
    throw new UserError(
      `${path}: --notes names the document itself. Name another file, or put the notes under a SCRATCHPAD heading.`,
    );
  const notebook = await Notebook.open(path, settings, options.notes);
  const { document } = notebook.pages.get(notebook.home) as Page;
  const notes = await readNotes(document, options, settings);
  const grouping = options.grouping ?? groupingIn(document.body);
  const reports = new Map<Note, NoteReport>();
  const tell = (reviewer: string, state: Progress["state"], detail?: string): void =>
    settings.onProgress?.({ path, reviewer, state, detail });

  // Edits are noted before they are made, so that a run cut short is finished and not redone.
  const stored = openState(settings.env);
  const intents = settings.dryRun ? memoryCache(stored) : stored;
  const keyOf = ({ text }: Note): string => digest("intent", settings.root, notebook.home, text);
  const carryOut = async (placed: readonly Placed[]): Promise<void> => {
    for (const { note, proposal } of placed)
      if (proposal.outcome === "added") intents.set(keyOf(note), proposal);
    const saved = await save(notebook, placed, options.notes === undefined);
    for (const [index, { note }] of placed.entries()) reports.set(note, saved[index] as NoteReport);
  };

  const documentAt = (each: string): Document | undefined => notebook.pages.get(each)?.document;
  for (const note of notes) {
    const intent = intents.get(keyOf(note)) as Proposal | undefined;
    const wasBegun =
      intent &&
      !faultOf(intent, [], notebook.pages, Infinity) &&
      intent.edits.some((edit) => isMade((documentAt(edit.path) as Document).body, edit));
    const known =
      maskEverywhere(withoutPayloads(note.text)) === note.text
        ? standingDispute(notebook, note)
        : failed(
            note,
            "it holds a credential or encoded data, which no model is shown. Move it by hand.",
          );
    if (known) reports.set(note, known);
    else if (wasBegun) await carryOut([{ note, proposal: intent }]);
  }

  const fresh = notes.filter((note) => !reports.has(note));
  tell(SORTER, "running");
  const groups = await sortNotes(caller, fresh, grouping);
  tell(SORTER, "done", plural(groups.length, "group"));
  for (const [index, group] of groups.entries()) {
    const name = `${INTEGRATOR} ${index + 1}/${groups.length}`;
    const shared = {
      home: notebook.home,
      files: notebook.pages,
      grouping,
      cache: session.caches.answers,
      window: settings.contextWindow,
    };
    let refused = new Map(group.map((note) => [note, ""]));
    tell(name, "running");
    try {
      for (let tries = 0; tries < TRIES && refused.size > 0; tries++) {
        const result = await placeAndCheck(
          caller,
          {
            ...shared,
            notes: [...refused.keys()],
            objections: [...refused.values()].filter(Boolean),
          },
          tries === TRIES - 1,
        );
        await carryOut(result.placed);
        refused = result.refused;
      }
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      for (const note of refused.keys()) refused.set(note, error.message);
    }
    for (const [note, reason] of refused) reports.set(note, failed(note, reasonOf(reason)));
    tell(
      name,
      refused.size > 0 ? "failed" : "done",
      `${group.length - refused.size} of ${plural(group.length, "note")} placed`,
    );
  }

  const all = notes
    .map((note) => reports.get(note) as NoteReport)
    .map((each) => ({ ...each, text: maskEverywhere(each.text) }));
  const has = (outcome: NoteReport["outcome"]): boolean =>
    all.some((each) => each.outcome === outcome);
  const diffs = await Promise.all(
    [...notebook.pages.values()].map(({ source, before, document: after }) =>
      diffOf(source.path, before, after),
    ),
  );
  return {
    version: 1,
    path,
    exitCode: has("failed") ? EXIT.reviewerFailed : has("contradicts") ? EXIT.blocked : EXIT.passed,
    dryRun: Boolean(settings.dryRun),
    notes: all,
    diff: diffs.join(""),
    usage: { ...caller.usage },
  };
}
