import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { flatten, ModelError } from "../src/models/model.js";
import type { Answerer } from "./answerer.js";

/** Their prompts are built from the replies of others. */
export const LATER_STAGES = ["Grouper", "Verifier"];
/** An old reply of theirs describes other findings, so keeping it would falsify the scores. */
const NEVER_KEPT = ["Splitter", "Judge"];

const read = (path: string): string => (existsSync(path) ? readFileSync(path, "utf8") : "");

/** A folder of prompts and replies, through which any outside agent can be the model. */
export class Exchange {
  readonly pending: { file: string; prompt: string }[] = [];
  /** How many replies were to a prompt that has since changed. */
  readonly stale = { kept: 0, askedAgain: 0 };

  constructor(
    private readonly folder: string,
    private readonly keepReplies = false,
  ) {}

  isWaiting(file: string): boolean {
    return this.pending.some((call) => call.file === file);
  }

  answerer(source: string, file: string): Answerer {
    const turns = new Map<string, number>();
    let isWaiting = false;
    return async (who, messages) => {
      if (isWaiting && LATER_STAGES.includes(who)) throw new ModelError("its input is pending.");
      const turn = (turns.get(who) ?? 0) + 1;
      turns.set(who, turn);
      const name = file.replace(/\.md$/, "") + (turn > 1 ? `.${turn}` : "");
      const stem = join(this.folder, source, who, name);
      const reply = this.replyTo(flatten(messages), stem, !NEVER_KEPT.includes(who));
      if (reply !== undefined) return reply;
      const lastReply = messages.findLastIndex(({ role }) => role === "assistant");
      if (lastReply >= 0) writeFileSync(`${stem}.new.md`, flatten(messages.slice(lastReply + 1)));
      isWaiting = true;
      this.pending.push({ file, prompt: `${stem}.prompt.md` });
      throw new ModelError("its reply is pending.");
    };
  }

  /** The prompt on disk is the one that the reply beside it answers. */
  private replyTo(prompt: string, stem: string, mayKeep: boolean): string | undefined {
    const reply = read(`${stem}.reply.txt`);
    const isCurrent = read(`${stem}.prompt.md`) === prompt;
    if (reply.trim()) {
      if (isCurrent) return reply;
      if (this.keepReplies && mayKeep) {
        this.stale.kept++;
        return reply;
      }
      this.stale.askedAgain++;
      renameSync(`${stem}.reply.txt`, `${stem}.stale.txt`);
    }
    mkdirSync(dirname(stem), { recursive: true });
    if (!isCurrent) writeFileSync(`${stem}.prompt.md`, prompt);
    return undefined;
  }
}
