import { type Note, withoutScratchpad } from "../../markdown/scratchpad.js";
import { outlineOf } from "../../markdown/sections.js";
import type { Cache } from "../../models/cache.js";
import type { Caller } from "../../models/caller.js";
import { converse } from "../../models/conversation.js";
import type { ReplySchema } from "../../models/model.js";
import type { ModelReply } from "../../models/reply.js";
import { roomIn } from "../../models/tokens.js";
import { type Found, readRange } from "../../project/code/lookups.js";
import { digest } from "../../support/digest.js";
import { isRecord } from "../../support/json.js";
import { maskEverywhere } from "../../support/secrets.js";
import { oneLine, truncate } from "../../support/text.js";
import type { Document } from "../../threads/document.js";
import { enclose } from "../enclose.js";
import { Explorer, lookupsIn } from "../explorer.js";
import { readAgentPrompt } from "../personas.js";
import { LOOKUPS, strictObject } from "../reply-schema.js";
import {
  type FileEdit,
  faultOf,
  MAX_FILES_A_GROUP,
  PROPOSAL_FIELDS,
  type Proposal,
  readProposal,
} from "./proposal.js";
import { describeGrouping, describeNotes } from "./sort.js";
export const INTEGRATOR = "Integrator";
const READING_TOKENS = 60_000;

const PROPOSALS_REPLY: ReplySchema = {
  key: "notes",
  schema: strictObject({
    lookups: LOOKUPS,
    summaries: {
      type: "array",
      items: strictObject({ path: { type: "string" }, summary: { type: "string" } }),
    },
    notes: { type: "array", items: strictObject(PROPOSAL_FIELDS) },
  }),
};

/** A file that notes may go into. */
export interface Destination {
  document: Document;
  /** How many links away from the feature it is. Files at 0 or 1 are described in the first prompt. */
  depth: number;
  links: readonly string[];
}

export interface PlacingTask {
  notes: readonly Note[];
  home: string;
  files: ReadonlyMap<string, Destination>;
  grouping: string | undefined;
  /** What an earlier try at these notes left out. */
  objections: readonly string[];
  /** Holds what was learnt of each file, under its text. */
  cache: Cache;
  window: number | undefined;
}

const textOf = ({ document }: Destination): string => withoutScratchpad(document.body).text;
const summaryKey = (file: Destination): string => digest("summary", textOf(file).trimEnd());

function describeFile(path: string, { files, cache }: PlacingTask): string {
  const file = files.get(path);
  if (!file) return "There is no such file.";
  const outline = outlineOf(withoutScratchpad(file.document.body).sections).split("\n");
  return JSON.stringify({
    path,
    about: cache.get(summaryKey(file)),
    outline,
    links: file.links.filter((link) => files.has(link)),
  });
}

/** The look-ups of `--code`, over these files alone. `list` follows a link. */
function explorerFor(task: PlacingTask): Explorer {
  const opened = new Set<string>();
  const read = (path: string): string | undefined => {
    const file = task.files.get(path);
    // Masked whole, since a range of lines may begin below the name that gives a secret away.
    return file && maskEverywhere(textOf(file)).trimEnd().replace(/\r\n?/g, "\n");
  };
  const only = (text: string): Found => ({ text, files: [] });
  return new Explorer(
    (lookup, room) => {
      if ("list" in lookup) return only(describeFile(lookup.list, task));
      if ("search" in lookup) {
        const paths = [...task.files.keys()].filter((path) =>
          read(path)?.toLowerCase().includes(lookup.search.toLowerCase()),
        );
        return only(paths.join("\n") || "Nothing matches.");
      }
      const isLinked = Boolean(task.files.get(lookup.read)?.depth);
      if (isLinked && !opened.has(lookup.read) && opened.size >= MAX_FILES_A_GROUP)
        return only(
          `You have read ${MAX_FILES_A_GROUP} files outside the feature, which is the limit.`,
        );
      if (isLinked) opened.add(lookup.read);
      return readRange({ read, pathOf: (path) => path }, lookup, room);
    },
    Math.min(READING_TOKENS, roomIn(task.window) / 2),
  );
}

function remember({ fields }: ModelReply, { files, cache }: PlacingTask): void {
  for (const { path, summary } of [fields.summaries].flat().filter(isRecord)) {
    const file = files.get(String(path));
    if (file && typeof summary === "string")
      cache.set(summaryKey(file), truncate(oneLine(summary), 400));
  }
}

/** For each note, where it goes or why it cannot. Faulty placements go back to the model, twice at most. */
export function placeNotes(caller: Caller, task: PlacingTask): Promise<(Proposal | string)[]> {
  const { notes, files, home, grouping, objections } = task;
  const explorer = explorerFor(task);
  const near = [...files]
    .filter(([, { depth }]) => depth < 2)
    .map(([path]) => describeFile(path, task));
  const retry =
    objections.length > 0
      ? `An earlier try was refused:\n\n${enclose("objections", objections.join("\n"))}\n\n`
      : "";
  const length = notes.reduce((sum, { text }) => sum + text.length, 0);
  return converse<(Proposal | string)[]>(caller, {
    messages: [
      { role: "system", content: readAgentPrompt("integrator") },
      {
        role: "user",
        content: `# The files\n\nThe notes were taken for ${JSON.stringify(home)}.\n\n${enclose("files", near.join("\n"))}\n\n# The notes\n\n${describeNotes(notes)}\n\n${describeGrouping(grouping)}${retry}Now reply with the JSON object alone.`,
      },
    ],
    reply: PROPOSALS_REPLY,
    repairs: 2,
    shorterFollowUp: explorer.shorten,
    accept(reply, earlier) {
      remember(reply, task);
      const lookups = lookupsIn(reply);
      if (lookups.length > 0 && !explorer.isSpent)
        return { result: earlier, problems: [], followUp: explorer.answer(lookups) };
      const accepted: FileEdit[] = [];
      const result = notes.map((_, index) => {
        const entry = reply.entries
          .filter(isRecord)
          .find(({ number }) => Number(number) === index + 1);
        const proposal = entry
          ? readProposal(entry)
          : (earlier?.[index] ?? "it was given no place");
        if (typeof proposal === "string") return proposal;
        const fault = faultOf(proposal, accepted, files, length);
        if (!fault) accepted.push(...proposal.edits);
        return fault ?? proposal;
      });
      return {
        result,
        problems: result.flatMap((each, index) =>
          typeof each === "string" ? [`note ${index + 1}: ${each}`] : [],
        ),
      };
    },
  });
}
