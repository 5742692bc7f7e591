import { oneLine, truncate } from "../../support/text.js";
import { ModelError } from "../model.js";
import type { ProcessResult } from "../process.js";
import type { Agent } from "./agent.js";

const OLD_VERSION =
  /(unknown|unexpected|unrecognized) (option|argument|feature|subcommand)|invalid values?\b/i;
const TOO_LONG = /prompt is too long|context.(window|length)|token count.*exceeds/i;
const QUOTA = /quota|(usage|rate|session|weekly).limit|hit your.*limit|credit|billing|\b429\b/i;
const LOGIN = /\b40[13]\b|\blog(ged)?.?in\b|\bsign.?in\b|api.key|\bo?auth|unauthorized|credential/i;
const NO_MODEL = /model.*(not (found|exist|supported))|\b404\b/i;

/** Leaves room for the remedy in a message that is cut at 500 characters. */
const MAX_WORDS = 300;

/** The line that names the fault, among the warnings, usage text and stack frames around it. */
function complaint({ stdout, stderr }: ProcessResult): string | undefined {
  const lines = (stderr.trim() || stdout.trim()).split("\n").filter((line) => /^\S/.test(line));
  return (
    lines.find((line) => OLD_VERSION.test(line)) ??
    lines.findLast((line) => /error/i.test(line)) ??
    lines.at(-1)
  );
}

/** The program's own message, and the remedy. A fault such as being logged out stops all further calls. */
export function explainFailure(
  name: string,
  agent: Agent,
  reported: string | undefined,
  ended: ProcessResult,
): ModelError {
  const words = oneLine(reported ?? complaint(ended) ?? "");
  const ending = ended.signal
    ? `was killed by ${ended.signal}`
    : `exited with status ${ended.code}`;
  if (!words) return new ModelError(`"${name}" ${ending}, and gave no answer.`);
  const said = `${name} said "${truncate(words, MAX_WORDS)}".`;
  const final = (remedy: string): ModelError => new ModelError(`${said} ${remedy}.`, "final");
  if (reported === undefined && OLD_VERSION.test(words)) {
    return final(
      `This version cannot be isolated as spec-review needs. Run "npm install -g ${agent.npmPackage}@latest"`,
    );
  }
  if (QUOTA.test(words)) return final("Wait for the limit to reset, or use another --agent");
  if (TOO_LONG.test(words))
    return new ModelError(`${said} Set --context-window, or use a larger model.`, "overflow");
  if (NO_MODEL.test(words)) return final(`Give --model a name that ${name} knows`);
  return LOGIN.test(words) ? final(agent.howToLogIn) : new ModelError(said);
}
