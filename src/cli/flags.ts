import { InvalidArgumentError, Option } from "commander";
import { AGENTS } from "../models/agents/names.js";
import { BACKENDS, DEFAULT_MODEL } from "../models/choose.js";
import type { ReviewOptions } from "../project/options.js";
import { FORMATS, type Format } from "../report/formats.js";
import { FAIL_ON } from "../threads/thread.js";

export interface Flags extends ReviewOptions {
  format?: Format;
  output?: string;
  verbose?: boolean;
}

export function positive(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value)))
    throw new InvalidArgumentError("Give a number above 0.");
  return value;
}

export function whole(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError("Give a whole number above 0.");
  return Number(text);
}

export function port(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError("Give a port from 0 to 65535.");
  return Number(text);
}

/** A choice in any letter case. */
export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).argParser((text: string) => {
    const value = choices.find((each) => each.toLowerCase() === text.toLowerCase());
    if (!value) throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
    return value;
  });
}

export function parsed<T>(
  flags: string,
  description: string,
  parse: (text: string, previous: T) => T,
): Option {
  return new Option(flags, description).argParser(parse);
}

const orZero = (text: string): number => (text === "0" ? 0 : whole(text));

const names = (text: string): string[] =>
  text
    .split(",")
    .map((name) => name.trim())
    .filter(Boolean);

export const encodingFlag = (): Option =>
  new Option(
    "--encoding <name>",
    "the files' encoding, when it cannot be told (gbk, shift_jis, …)",
  );

export const configFlag = (): Option =>
  new Option("--config <file>", "a config file other than spec-review.config.json");

export const fileFlags = (): Option[] => [encodingFlag(), configFlag()];

export const selectionFlags = (): Option[] => [
  new Option("--since <ref>", "only what has changed since the merge base with a git ref"),
  new Option("--shard <i/n>", "only the i-th of n shares of the features"),
];

export const commentsDirFlag = (): Option =>
  new Option("--comments-dir <dir>", "also write each reviewer's comment file there");

export const dryRunFlag = (): Option => new Option("--dry-run", "write nothing, and show the diff");

export const outputFlags = (formats: readonly string[] = Object.keys(FORMATS)): Option[] => [
  choice("--format <format>", "the report's format (default: text)", formats),
  new Option("--output <file>", "write the report to a file"),
];

export const failOnFlag = (): Option =>
  choice("--fail-on <severity>", "fail on open threads at or above this (default: high)", FAIL_ON);

export const gateFlags = (): Option[] => [
  failOnFlag(),
  new Option("--allow-partial", "let the gate decide even when a reviewer failed"),
];

export const reviewersFlag = (): Option =>
  parsed("--reviewers <names>", "comma-separated reviewers to run (default: all)", names);

export const codeFlags = (): Option[] => [
  new Option("--code", "send source code too, and check the document against it"),
  new Option("--no-code", "send none, whatever the config says"),
  parsed(
    "--code-tokens <n>",
    "tokens of code for each reviewer that reads it (default: 60000)",
    whole,
  ),
];

export const reviewerFlags = (): Option[] => [
  ...codeFlags(),
  reviewersFlag(),
  choice(
    "--mode <mode>",
    "how to read the document (default: impl for plans and tasks, else spec)",
    ["spec", "impl"],
  ),
  new Option("--ticket <file>", "the ticket: a file, or the id of a state file"),
  parsed<string[] | undefined>(
    "--context <file>",
    "another file for the reviewers to read (repeatable)",
    (file, files = []) => [...files, file],
  ),
  parsed(
    "--link-tokens <n>",
    "tokens for the files that a document links to; 0 sends none (default: 8000)",
    orZero,
  ),
  parsed(
    "--feature-tokens <n>",
    "tokens for the principles and the documents that are only read; a prompt reviews up to twice as many; 0 sends each document alone (default: 30000)",
    orZero,
  ),
];

export const callFlags = (): Option[] => [
  choice(
    "--backend <backend>",
    "what answers for the reviewers (default: whatever is set up)",
    BACKENDS,
  ),
  new Option("--model <name>", `the model's name (default on OpenAI: ${DEFAULT_MODEL})`),
  new Option("--base-url <url>", "an OpenAI-compatible server"),
  choice(
    "--agent <name>",
    "a coding agent's CLI as the model, with its tools and hooks off",
    AGENTS,
  ),
  new Option("--command <command>", "a program that reads a prompt on stdin and answers on stdout"),
  parsed("--concurrency <n>", "model calls at once, across all files (default: 4)", whole),
  parsed("--timeout <seconds>", "time allowed for one model call (default: 240)", positive),
  parsed("--max-tokens <n>", "a budget of tokens for the whole run", whole),
  parsed(
    "--context-window <tokens>",
    "the model's window; a longer document is reviewed in parts",
    whole,
  ),
];

export const quickFlag = (): Option =>
  new Option("--quick", "ask for all the reviewers in one call a feature");

export const modelFlags = (): Option[] => [
  ...callFlags(),
  parsed(
    "--max-findings <n>",
    "new model findings for each reviewer and round (default: 10)",
    whole,
  ),
  quickFlag(),
  new Option("--full", "accept minor findings in sections that have not changed"),
  new Option("--verify", "one more call, to drop findings that the document refutes"),
  new Option(
    "--verbose",
    "list the files that were sent or skipped, and the findings that were held back",
  ),
  new Option("--no-cache", "neither read nor write the cache"),
];
