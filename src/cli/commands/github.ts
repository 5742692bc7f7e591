import { type ActionOptions, runAction } from "../../github/action.js";
import { writeFailure, writeResults } from "../../github/runner.js";
import { annotation } from "../../report/annotations.js";
import { errorMessage } from "../../support/errors.js";
import { printProblems } from "../output.js";

export async function run(paths: string[], flags: ActionOptions): Promise<number> {
  try {
    const result = await runAction(paths, flags, process.env);
    writeResults(process.env, result);
    printProblems(result.report);
    process.stdout.write(result.log);
    return result.report.exitCode;
  } catch (error) {
    writeFailure(process.env, errorMessage(error));
    if (process.env.GITHUB_ACTIONS) process.stdout.write(annotation("error", errorMessage(error)));
    throw error;
  }
}
