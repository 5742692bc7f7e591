import { Lines } from "../markdown/lines.js";
import { errorMessage, UserError } from "../support/errors.js";
import { type FileOptions, readText } from "./file.js";

export function parseJsonText(path: string, text: string): unknown {
  const source = text.replace(/^\ufeff/, "");
  try {
    return JSON.parse(source);
  } catch (error) {
    // V8's message can quote the file, which may hold anything; only the position is passed on.
    const position = /at position (\d+)/.exec(errorMessage(error))?.[1];
    const where = position ? ` near line ${new Lines(source).numberAt(Number(position))}` : "";
    throw new UserError(`${path}: this is not valid JSON${where}. Correct it and run again.`);
  }
}

export async function readJson(path: string, options: FileOptions): Promise<unknown> {
  return parseJsonText(path, (await readText(path, options)).text);
}
