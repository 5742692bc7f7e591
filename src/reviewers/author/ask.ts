import type { Caller } from "../../models/caller.js";
import { converse } from "../../models/conversation.js";
import type { Message } from "../../models/model.js";
import type { Span } from "../../support/splice.js";
import type { Document } from "../../threads/document.js";
import { inParts, type Parted, threadsWithin } from "../parts.js";
import { readAgentPrompt } from "../personas.js";
import { type Brief, describeForModel, presentBrief } from "../prompt.js";
import { listSchema, strictObject } from "../reply-schema.js";
import { type AuthorAnswer, applyAnswers, readAnswer, threadsToAnswer } from "./answers.js";

const REPAIRS = 2;

const ANSWERS_REPLY = listSchema("answers", {
  id: { type: "string" },
  action: { type: "string", enum: ["fix", "decline"] },
  reply: { type: "string" },
  edits: {
    type: "array",
    items: strictObject({
      find: { type: "string" },
      replace: { type: "string" },
      section: { type: ["string", "null"] },
      why: { type: ["string", "null"] },
    }),
  },
});

export interface AuthorTask {
  document: Document;
  brief: Brief;
  room: number;
  window: number | undefined;
  onStart?: () => void;
}

/** The author's answers to the open threads. Those that cannot be applied go back to it, twice at most. */
export function askAuthor(
  caller: Caller,
  { document, brief, room, window, onStart }: AuthorTask,
): Promise<Parted<AuthorAnswer[]>> {
  const { body } = document;

  const open = threadsToAnswer(document);
  const prompt = (part: Span | undefined): Message[] => [
    { role: "system", content: readAgentPrompt("author") },
    {
      role: "user",
      content: `${presentBrief(brief, part)}# The threads\n\n${threadsWithin(body, open, part).map(describeForModel).join("\n")}\n\nNow reply with the JSON object alone.`,
    },
  ];

  const ask = async (part: Span | undefined): Promise<AuthorAnswer[]> => {
    const ids = threadsWithin(body, open, part).map(({ thread }) => thread.id);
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
          ...[...applyAnswers(document, answers, room).refused].map(
            ([id, reason]) => `thread ${id}: ${reason}`,
          ),
          ...ids
            .filter((id) => !answers.some((each) => each.id === id))
            .map((id) => `thread ${id} has no answer`),
        ];
        return { result: answers.length > 0 ? answers : undefined, problems };
      },
    });
  };
  return inParts({ body, window, prompt, ask });
}
