import { relative } from "node:path";
import { updateText } from "../files/file.js";
import type { Mode } from "../layouts/mode.js";
import { errorMessage, UserError } from "../support/errors.js";
import { withJsonValue } from "../support/json-edit.js";

/** Sets one key of a ticket's state file, and leaves the others as they are written. */
export async function recordIterations(
  stateFile: string,
  root: string,
  mode: Mode,
  iterations: number,
): Promise<void> {
  const path = relative(root, stateFile);
  await updateText(path, { cwd: root }, (text) => {
    try {
      const key = ["stages", "spec", `${mode}_review_iterations`];
      return { markdown: withJsonValue(text, key, iterations) };
    } catch (error) {
      throw new UserError(
        `${path}: cannot record the rounds (${errorMessage(error)}). Make stages.spec an object.`,
      );
    }
  });
}
