import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Model, ModelError } from "../src/models/model.js";
import { estimatePrompt, estimateTokens } from "../src/models/tokens.js";
import { whoIsAsked } from "./answerer.js";

/** Plays back a folder of comment files, so that they pass the same screening as a live model's. */
export function recordedModel(folder: () => string): Model {
  return {
    backend: "command",
    name: "recorded replies (tokens estimated)",
    identity: "recorded",
    async complete({ messages }) {
      const path = join(folder(), `comments-${whoIsAsked(messages)}.json`);
      if (!existsSync(path)) throw new ModelError(`${path} is missing.`);
      // A recording cannot mend its own mistakes.
      if (messages.some(({ role }) => role === "assistant"))
        throw new ModelError(`${path} needs a repair round.`);
      const text = readFileSync(path, "utf8");
      return {
        text,
        tokens: {
          inputTokens: estimatePrompt(messages),
          cachedTokens: 0,
          outputTokens: estimateTokens(text),
        },
      };
    },
  };
}
