import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { MAX_FILE_BYTES, tooLarge } from "../markdown/limits.js";
import { fileError, UserError } from "../support/errors.js";

export function usesColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== "0" : Boolean(stream.isTTY) && TERM !== "dumb";
}

/** Prints prose. In a GitHub log, `::` at a line's start and `##[` anywhere would be commands. */
export function print(stream: NodeJS.WriteStream, text: string): void {
  const inert = text.replaceAll("##[", "## [");
  // Elsewhere a diff keeps its `::`, so that it still applies.
  const start = process.env.GITHUB_ACTIONS ? /^([^\S\n]*):(?=:)/gm : /^( {2}|):(?=:\w)/gm;
  stream.write(inert.replace(start, "$1: "));
}

export function writeOutput(path: string, data: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, data);
  } catch (error) {
    throw fileError(path, "write", error);
  }
}

export async function readStdin(): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) throw new UserError(`-: ${tooLarge().message}`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
