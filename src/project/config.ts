import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { assertPermitted, isInside, realPath } from "../files/bounds.js";
import { readJson } from "../files/json-file.js";
import { UserError } from "../support/errors.js";
import type { Config } from "./config-schema.js";

export const CONFIG_NAME = "spec-review.config.json";

export interface LoadedConfig {
  values: Config;
  /** What its paths are relative to. */
  folder: string;
}

export async function checkConfig(
  json: unknown,
  name: string,
  folder: string,
  root: string,
): Promise<LoadedConfig> {
  const values = (await import("./config-schema.js")).validateConfig(json, name);
  for (const path of [...(values.include ?? []), values.personas ?? "."]) {
    if (/[{(,|]\.\.[/,})|]/.test(path))
      throw new UserError(
        `${name}: "${path}" may lead outside the project. Write the pattern without "..".`,
      );
    assertPermitted(root, resolve(folder, path), name);
  }
  return { values, folder };
}

/** The named file, or the nearest config between the working directory and the project root. */
export async function loadConfig(cwd: string, root: string, named?: string): Promise<LoadedConfig> {
  let path = named && resolve(cwd, named);
  for (let folder = realPath(cwd); !path; folder = dirname(folder)) {
    if (existsSync(join(folder, CONFIG_NAME))) path = join(folder, CONFIG_NAME);
    else if (folder === root || folder === dirname(folder)) return { values: {}, folder: root };
  }
  const name = named ?? relative(realPath(cwd), path);
  if (!named) assertPermitted(root, path, name);
  const folder = realPath(dirname(path));
  return checkConfig(
    await readJson(name, { cwd }),
    name,
    isInside(root, folder) ? folder : root,
    root,
  );
}
