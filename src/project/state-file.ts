import { relative } from "node:path";
import { applyEdits, modify } from "jsonc-parser";
import { updateText } from "../files/file.js";
import { errorMessage, UserError } from "../support/errors.js";
import type { Mode } from "./mode.js";

/** Sets one key of a ticket's state file, and leaves the others as they are written. */
export async function recordIterations(
  stateFile: string,
  root: string,
  mode: Mode,
  iterations: number,
): Promise<void> {
  const path = relative(root, stateFile);
  await updateText(path, { cwd: root }, (text) => {
    const indent = /^[ \t]+(?=")/m.exec(text)?.[0];
    const formattingOptions = indent
      ? { insertSpaces: !indent.startsWith("\t"), tabSize: indent.length }
      : undefined;
    const json = text.replace(/^\ufeff/, "");
    try {
      const edits = modify(json, ["stages", "spec", `${mode}_review_iterations`], iterations, {
        formattingOptions,
      });
      return { markdown: text.slice(0, text.length - json.length) + applyEdits(json, edits) };
    } catch (error) {
      throw new UserError(
        `${path}: cannot record the rounds (${errorMessage(error)}). Make stages.spec an object.`,
      );
    }
  });
}
