import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeAtomically } from "../src/files/atomic-write.js";
import { flatten, type Message, ModelError } from "../src/models/model.js";
import { shortDigest } from "../src/support/digest.js";
import { type Answerer, openingOf } from "./answerer.js";

/** Their prompts are built from the replies of others. */
const LATER_STAGES = ["Grouper", "Verifier"];

/** The conversation, and after its first turn, the turn: `k3x9a1`, then `k3x9a1.2-7qpd`. */
function idOf(messages: readonly Message[]): string {
  const conversation = shortDigest(6, openingOf(messages));
  const turn = messages.filter(({ role }) => role === "assistant").length + 1;
  return turn > 1 ? `${conversation}.${turn}-${shortDigest(4, flatten(messages))}` : conversation;
}

function writeOnce(path: string, text: string): void {
  if (existsSync(path)) return;
  mkdirSync(dirname(path), { recursive: true });
  writeAtomically(path, text);
}

/**
 * A folder of prompts and replies, through which any outside agent can be the model. A prompt's text
 * gives its name, so no file ever changes, runs can share the folder, and no reply is ever stale.
 */
export class Exchange {
  /** Each unanswered prompt's path, and the document or plan that it is about. */
  readonly pending = new Map<string, string>();

  constructor(private readonly folder: string) {}

  isWaiting(name: string): boolean {
    return [...this.pending.values()].includes(name);
  }

  answerer(source: string, name: string): Answerer {
    const waiting = new Set<string>();
    return async (who, messages) => {
      if (LATER_STAGES.includes(who) && [...waiting].some((other) => other !== who))
        throw new ModelError("its input is pending.");
      const stem = join(this.folder, source, who, `${name.replace(/\.md$/, "")}.${idOf(messages)}`);
      const reply = existsSync(`${stem}.reply.txt`)
        ? readFileSync(`${stem}.reply.txt`, "utf8")
        : "";
      if (reply.trim()) return reply;
      const lastReply = messages.findLastIndex(({ role }) => role === "assistant");
      if (lastReply >= 0) writeOnce(`${stem}.new.md`, flatten(messages.slice(lastReply + 1)));
      writeOnce(`${stem}.prompt.md`, flatten(messages));
      waiting.add(who);
      this.pending.set(`${stem}.prompt.md`, name);
      throw new ModelError("its reply is pending.");
    };
  }
}
