import { maskSecrets } from "../support/secrets.js";
import { oneLine, truncate } from "../support/text.js";
import type { Caller } from "./caller.js";
import { complaintIn } from "./complaint.js";
import { flatten, type Message, ModelError, type ReplySchema } from "./model.js";
import { ECHO, type ModelReply, readReply, textOfReply } from "./reply.js";

const MAX_ECHOED_REPLY = 20_000;
const MAX_PROBLEMS_TOLD = 20;

export interface Conversation<Result> {
  messages: readonly Message[];
  reply: ReplySchema;
  /** How often a faulty reply is sent back. */
  repairs: number;
  /**
   * Judges a reply. `result` is what could be used of it, together with the earlier ones. A
   * `followUp` carries the conversation on without using up a repair.
   */
  accept(
    reply: ModelReply,
    earlier: Result | undefined,
    isLastChance: boolean,
  ): { result: Result | undefined; problems: string[]; followUp?: string };
  /** The last follow-up again, shorter, after the model had no room for it. Undefined once it cannot shrink. */
  shorterFollowUp?(): string | undefined;
  /** Called when a later turn fails, and the result of an earlier turn is returned instead. */
  onCutShort?(error: ModelError): void;
  /** Called with the text of a reply that holds no usable JSON. */
  onUnreadable?(text: string): void;
  onStart?: () => void;
}

/** Asks, and sends faults back in the same conversation. Throws if nothing usable ever comes. */
export async function converse<Result>(
  caller: Caller,
  conversation: Conversation<Result>,
): Promise<Result> {
  const { reply, repairs, accept, onStart } = conversation;
  const messages = [...conversation.messages];
  const prompt = flatten(messages);
  const turns = { onStart };
  let best: Result | undefined;
  let shorten: (() => string | undefined) | undefined;
  for (let repaired = 0; ; ) {
    let text: string;
    try {
      text = await caller.call(messages, reply, turns);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      // The prompt may fit without some of the look-up results, so try again with fewer.
      const shorter = error.kind === "overflow" ? shorten?.() : undefined;
      if (shorter !== undefined) {
        messages.splice(-1, 1, { role: "user", content: shorter });
        continue;
      }
      if (best === undefined) throw error;
      conversation.onCutShort?.(error);
      return best;
    }
    const read = readReply(text, reply.key, prompt);
    if (typeof read === "string" && read !== ECHO) conversation.onUnreadable?.(textOfReply(text));
    const { result, problems, followUp } =
      typeof read === "string"
        ? { result: best, problems: [read], followUp: undefined }
        : accept(read, best, repaired === repairs);
    best = result ?? best;
    shorten = followUp === undefined ? undefined : conversation.shorterFollowUp;
    if (followUp === undefined && (problems.length === 0 || repaired++ === repairs)) {
      if (best !== undefined) return best;
      // A program that is logged out or misused may say so, and still exit with 0.
      const advice =
        caller.model.backend !== "openai" && typeof read === "string"
          ? `Run "${caller.model.name}" by hand to check it. It printed: ${truncate(oneLine(maskSecrets(complaintIn(text))), 300) || "(nothing)"}`
          : "Try a more capable model.";
      throw new ModelError(
        `${problems[0]}${repairs > 0 ? ", even when asked again" : ""}. ${advice}`,
      );
    }
    const list = problems
      .slice(0, MAX_PROBLEMS_TOLD)
      .map((problem) => `- ${problem}`)
      .join("\n");
    messages.push(
      { role: "assistant", content: text.slice(0, MAX_ECHOED_REPLY).trim() || "(nothing)" },
      {
        role: "user",
        content:
          followUp ??
          `That reply could not be used as it stands:\n\n${list}\n\nSend the whole corrected JSON object, with its "${reply.key}" array, and nothing else.`,
      },
    );
  }
}
