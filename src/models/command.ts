import { basename } from "node:path";
import { parseArgsStringToArgv } from "string-argv";
import { digest } from "../support/digest.js";
import { UserError } from "../support/errors.js";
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
    if (ran.code === 0) return { text: ran.stdout };
    const lastWords = (ran.stderr.trim() || ran.stdout.trim()).split("\n").at(-1);
    const ending = ran.signal ? `was killed by ${ran.signal}` : `exited with status ${ran.code}`;
    return { text: ran.stdout, defect: `"${name}" ${ending}${lastWords ? `: ${lastWords}` : ""}` };
  };

  return { backend: "command", name, identity: digest("command", command), complete };
}
