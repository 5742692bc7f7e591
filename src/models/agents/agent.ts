import type { Completion, ReplySchema } from "../model.js";

export type Env = Record<string, string | undefined>;

export interface Call {
  prompt: string;
  schema: ReplySchema["schema"];
  /** A private folder for this call's files. The program runs in an empty folder inside it. */
  scratch: string;
  env: Env;
  /** Runs the program for a fact about itself, and gives what it printed. */
  ask(args: string[]): Promise<string>;
}

export interface Launch {
  args: string[];
  input: string;
  /** Changes to the environment. Undefined removes a variable. */
  env?: Env;
}

export interface Answer {
  text?: string;
  tokens?: Completion["tokens"];
  /** The failure that the program reported, in its own words. */
  error?: string;
}

/** How to run one coding agent with its tools off, so that it only answers the prompt. */
export interface Agent {
  npmPackage: string;
  howToLogIn: string;
  prepare(call: Call): Promise<Launch>;
  read(output: { stdout: string; stderr: string }): Answer;
}

/** Replaces the agent's own instructions, which are long and are about writing code. */
export const SYSTEM_PROMPT =
  "Answer the request from its text alone, in the form that it asks for.";
