import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const dataFolder = process.env.SPEC_REVIEW_DATA;

if (!dataFolder) console.warn("Skipped the checks on outside data: SPEC_REVIEW_DATA is not set.");

export const readData = (path) => readFileSync(join(dataFolder, path), "utf8");

export function corpusPaths() {
  if (!dataFolder) return [];
  return readdirSync(join(dataFolder, "corpus"), { recursive: true })
    .filter((path) => path.endsWith(".md"))
    .map((path) => join("corpus", path))
    .sort();
}
