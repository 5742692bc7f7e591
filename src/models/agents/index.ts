import { rmSync } from "node:fs";
import { mkdir, mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { digest } from "../../support/digest.js";
import { type Completion, flatten, type Model, type Request } from "../model.js";
import { type ProcessResult, runProcess } from "../process.js";
import type { Agent, Env, Launch } from "./agent.js";
import { claude } from "./claude.js";
import { codex } from "./codex.js";
import { explainFailure } from "./failure.js";
import { gemini } from "./gemini.js";
import type { AgentName } from "./names.js";

const BY_NAME: Record<AgentName, Agent> = { claude, codex, gemini };

const scratches = new Set<string>();

function discard(scratch: string): void {
  scratches.delete(scratch);
  try {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // Failing to delete the temporary folder is no reason to lose the answer.
  }
}

process.once("exit", () => scratches.forEach(discard));

export function agentModel(name: AgentName, model: string | undefined, env: Env): Model {
  const agent = BY_NAME[name];

  async function complete({ messages, reply, signal }: Request): Promise<Completion> {
    const scratch = await mkdtemp(join(tmpdir(), "spec-review-agent-"));
    scratches.add(scratch);
    try {
      const cwd = join(scratch, "empty");
      await mkdir(cwd);
      const run = async (launch: Launch): Promise<ProcessResult> => {
        const ended = await runProcess({
          ...launch,
          program: name,
          cwd,
          // Its temporary files can hold the prompt, so they go when the call ends.
          env: { ...env, PWD: cwd, TMPDIR: scratch, TEMP: scratch, TMP: scratch, ...launch.env },
          signal,
          remedy: `Install it with "npm install -g ${agent.npmPackage}", or put it on the PATH.`,
        });
        return { ...ended, stderr: stripVTControlCharacters(ended.stderr) };
      };
      const ask = async (args: string[]): Promise<string> => {
        const ended = await run({ args, input: "" });
        if (ended.code !== 0) throw explainFailure(name, agent, undefined, ended);
        return ended.stdout;
      };
      const prompt = flatten(messages);
      const launch = await agent.prepare({ prompt, schema: reply.schema, scratch, env, ask });
      if (model) launch.args.push(`--model=${model}`);
      const ended = await run(launch);
      const { text, tokens, error } = agent.read(ended);
      if (ended.code === 0 && error === undefined && text !== undefined) return { text, tokens };
      const failure = explainFailure(name, agent, error, ended);
      if (failure.kind === "failed") return { text: "", tokens, defect: failure.message };
      throw failure;
    } finally {
      discard(scratch);
    }
  }

  return {
    backend: "command",
    name: model ? `${name} (${model})` : name,
    identity: digest("agent", name, model ?? ""),
    complete,
  };
}
