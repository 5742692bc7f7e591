import { unwrap } from "./envelope.js";

const FAILURE =
  /error|exception|fatal|panic|fail|invalid|unknown|denied|unauthori[sz]ed|quota|limit|\blog(?:ged)? ?in\b|api.key|not found|cannot/i;
const HEADLINE = /^\W*[\w.]*(?:error|exception|fatal)(?: \[\w+\])?:/i;
const STACK = /^\s+at |^\s*File ".*", line |^Traceback |^Node\.js v|^\s*throw |^\P{L}*$/u;
const LINES_SHOWN = 3;

export const soundsLikeFailure = (output: string): boolean => FAILURE.test(output);

/** The lines of a program's outputs that say what went wrong, without the stack around them. */
export function complaintIn(...outputs: string[]): string {
  const lines = outputs
    .map((output) => unwrap(output))
    .flatMap(({ error, text }) => (error ?? text).split("\n"))
    .filter((line) => !STACK.test(line))
    .map((line) => line.trim());
  const headlines = lines.filter((line) => HEADLINE.test(line));
  const telling = [headlines, lines.filter(soundsLikeFailure)].find((some) => some.length > 0);
  return [...new Set(telling ?? lines)].slice(-LINES_SHOWN).join(" ");
}
