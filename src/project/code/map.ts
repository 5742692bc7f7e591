import { estimateTokens } from "../../models/tokens.js";
import { groupBy } from "../../support/collections.js";

const MAP_TOKENS = 2500;

/** What lies in a folder, down to some depth. Deeper folders show only how many files they hold. */
function outline(files: readonly string[], from: number, depth: number, most: number): string {
  const folderOf = (path: string): string =>
    path
      .split("/", from + depth + 1)
      .slice(0, -1)
      .join("/");
  return [...groupBy(files, folderOf)]
    .map(([folder, paths]) => {
      const start = folder === "" ? 0 : folder.length + 1;
      const entries = [...groupBy(paths, (path) => path.slice(start).replace(/\/.*/s, "/"))].map(
        ([name, inside]) => (name.endsWith("/") ? `${name} (${inside.length})` : name),
      );
      const more = entries.length > most ? ` and ${entries.length - most} more` : "";
      return `${folder || "."}/: ${entries.slice(0, most).join(" ")}${more}`;
    })
    .join("\n");
}

/** The fullest listing of a folder that stays compact. */
export function mapOf(all: readonly string[], folder = ""): string {
  const files = folder === "" ? all : all.filter((path) => path.startsWith(`${folder}/`));
  const from = folder === "" ? 0 : folder.split("/").length;
  let best = outline(files, from, 0, 200);
  for (let depth = 1; depth <= 6; depth++) {
    const deeper = outline(files, from, depth, 40);
    if (estimateTokens(deeper) > MAP_TOKENS) break;
    best = deeper;
  }
  return best;
}
