import { basename } from "node:path";
import { parseArgsStringToArgv } from "string-argv";
import { digest } from "../support/digest.js";
import { UserError } from "../support/errors.js";
import { complaintIn, soundsLikeFailure } from "./complaint.js";
import { unwrap } from "./envelope.js";
import { type Completion, flatten, type Model, type Request } from "./model.js";
import { runProcess } from "./process.js";

export interface CommandOptions {
  command: string;
  cwd: string;
  env: Record<string, string | undefined>;
}

const remedy = "Check --command; it runs without a shell.";

export function commandModel({ command, cwd, env }: CommandOptions): Model {
  const [program, ...args] = parseArgsStringToArgv(command);
  if (!program) throw new UserError('--command is empty. Give a program, such as --command "llm".');
  const name = basename(program);

  const complete = async ({ messages, signal }: Request): Promise<Completion> => {
    const input = flatten(messages);
    const ran = await runProcess({ program, args, cwd, env, input, signal, remedy });
    const { text, tokens, error } = unwrap(ran.stdout);
    const failure = (ending: string, words: string): Completion => ({
      text,
      tokens,
      defect: `"${name}" ${ending}${words ? `: ${words}` : ""}`,
    });
    if (ran.code !== 0) {
      const ending = ran.signal ? `was killed by ${ran.signal}` : `exited with status ${ran.code}`;
      return failure(ending, error ?? complaintIn(ran.stderr, text));
    }
    if (error !== undefined) return failure("reported an error", error);
    if (text.trim() === "" && soundsLikeFailure(ran.stderr))
      return failure("gave no answer", complaintIn(ran.stderr));
    return { text, tokens };
  };

  return { backend: "command", name, identity: digest("command", command), complete };
}
