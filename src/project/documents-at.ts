import { resolve } from "node:path";
import { UserError } from "../support/errors.js";
import { discover } from "./discover.js";
import { kindOf } from "./entries.js";
import type { Settings } from "./settings.js";

/** The documents that a review of the folder would take, or else the one file, which may not exist. */
export async function documentsAt(path: string, settings: Settings): Promise<string[]> {
  if (kindOf(resolve(settings.cwd, path)) !== "folder") return [path];
  const { paths, errors } = discover([path], settings);
  if (errors[0]) throw new UserError(errors[0].message);
  return paths;
}
