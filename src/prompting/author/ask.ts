import type { Caller } from "../../models/caller.js";
import { converse } from "../../models/conversation.js";
import type { Message } from "../../models/model.js";
import type { Brief } from "../../project/brief.js";
import type { Editable } from "../../threads/edits/batch.js";
import { openThreads } from "../../threads/edits/suggestions.js";
import { threadsShown } from "../answer.js";
import { inParts, type Parted } from "../parts.js";
import { readAgentPrompt } from "../personas.js";
import { describeForModel, listUnder, pathIn, presentBrief, threadLines } from "../prompt.js";
import { listSchema, OPTIONS, strictObject } from "../reply-schema.js";
import {
  ACTIONS,
  type AuthorAnswer,
  applyAnswers,
  awaitsTeam,
  readAnswer,
  threadsToAnswer,
} from "./answers.js";

const REPAIRS = 2;

const ANSWERS_REPLY = listSchema("answers", {
  id: { type: "string" },
  action: { type: "string", enum: ACTIONS },
  reply: { type: "string" },
  options: OPTIONS,
  edits: {
    type: "array",
    items: strictObject({
      path: { type: ["string", "null"] },
      find: { type: "string" },
      replace: { type: "string" },
      section: { type: ["string", "null"] },
      why: { type: ["string", "null"] },
    }),
  },
});

export interface AuthorTask {
  brief: Brief;
  /** The whole feature, of which the brief may show a part. */
  files: readonly Editable[];
  /** An empty document for each file that the answers add and the feature may have. */
  newFiles(answers: readonly AuthorAnswer[]): Editable[];
  window: number | undefined;
  onStart?: () => void;
}

/** The author's answers to the open threads. Those that cannot be applied go back to it, twice at most. */
export function askAuthor(
  caller: Caller,
  { brief, files, newFiles, window, onStart }: AuthorTask,
): Promise<Parted<AuthorAnswer[]>> {
  const open = [...threadsToAnswer(files)];
  const openIn = ({ subjects }: Brief): typeof open =>
    subjects.flatMap((subject) => {
      const shown = new Set(threadsShown(subject).map(({ thread }) => thread.id));
      return open.filter(([, { path, thread }]) => path === subject.path && shown.has(thread.id));
    });
  const closed = listUnder(
    "# Closed\n\nThe team chose to leave these as they are. Make no edit for them.",
    threadLines([...brief.subjects, ...brief.siblings], true),
  );
  const asked = listUnder(
    "# Asked already\n\nThe team has yet to choose. Make no edit that would choose for it.",
    openThreads(files)
      .filter(({ thread }) => awaitsTeam(thread))
      .map((each) => describeForModel(each, pathIn(brief, each))),
  );
  const prompt = (part: Brief): Message[] => {
    const threads = openIn(part).map(([id, each]) =>
      describeForModel({ ...each, thread: { ...each.thread, id } }, pathIn(part, each)),
    );
    return [
      { role: "system", content: readAgentPrompt("author") },
      {
        role: "user",
        content: `${presentBrief(part)}${closed}${asked}${listUnder("# The threads", threads)}Now reply with the JSON object alone.`,
      },
    ];
  };

  const ask = async (part: Brief): Promise<AuthorAnswer[]> => {
    const ids = openIn(part).map(([id]) => id);
    if (ids.length === 0) return [];
    return converse<AuthorAnswer[]>(caller, {
      messages: prompt(part),
      reply: ANSWERS_REPLY,
      repairs: REPAIRS,
      onStart,
      accept({ entries }, earlier = []) {
        const read = entries.map(readAnswer);
        const sent = read
          .filter((each) => typeof each !== "string")
          .filter(({ id }) => ids.includes(id));
        const answers = ids.flatMap(
          (id) =>
            sent.find((each) => each.id === id) ?? earlier.find((each) => each.id === id) ?? [],
        );
        const problems = [
          ...read.filter((each) => typeof each === "string"),
          ...applyAnswers([...files, ...newFiles(answers)], answers)
            .flatMap(({ refused }) => [...refused])
            .map(([id, reason]) => `thread ${id}: ${reason}`),
          ...ids
            .filter((id) => !answers.some((each) => each.id === id))
            .map((id) => `thread ${id} has no answer`),
        ];
        return { result: answers.length > 0 ? answers : undefined, problems };
      },
    });
  };
  return inParts({ brief, window, prompt, ask });
}
