import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { glob } from "tinyglobby";
import { toPosix } from "../files/bounds.js";
import { gitIgnore } from "../files/git-ignore.js";
import { packagePath } from "../files/package.js";
import { isInLayout, LAYOUTS } from "../layouts/index.js";
import { type Place, placeOf } from "../layouts/place.js";

const SPEC_FOLDER =
  /^(?:specs?|specifications?|rfcs?|designs?|design-docs?|proposals?|adrs?|decisions|plans?|keps|prds?)$/i;

export const UNKNOWN_ACTION = "<owner>/spec-review@main";

export interface Detected {
  layouts: string[];
  include: string[];
  exclude: string[];
}

/** The layouts' folders, and those named as spec folders are; else `docs`; else everything. */
export async function detectSpecs(root: string): Promise<Detected> {
  const files = await glob("**/*.{md,mdx}", {
    cwd: root,
    dot: true,
    deep: 8,
    followSymbolicLinks: false,
    ignore: ["**/node_modules/**", "**/.git/**", "**/vendor/**"],
  });
  const isIgnored = gitIgnore(root);
  const placed = files
    .filter((file) => !isIgnored(join(root, file)))
    .map((file) => ({ file, place: placeOf(LAYOUTS, file) }));
  const isLeftOut = (place?: Place): boolean =>
    place?.role === "template" || place?.role === "archive";
  const places = placed.map(({ place }) => place).filter(isInLayout);
  // `docs/architecture.md` alone is no sign of a layout.
  const used = new Set(
    places
      .filter((place) => place.feature ?? place.capability ?? place.role === "tasks")
      .map(({ layout }) => layout),
  );
  const homes = places
    .filter((place) => used.has(place.layout) && !isLeftOut(place) && place.role !== "principles")
    .map(({ home }) => home);
  const folders = placed
    .filter(({ place }) => !isLeftOut(place) && !(place && used.has(place.layout)))
    .map(({ file }) => toPosix(dirname(file)).split("/"));
  const named = (pattern: RegExp): string[] =>
    folders
      .map((parts) => parts.slice(0, parts.findIndex((part) => pattern.test(part)) + 1).join("/"))
      .filter(Boolean);
  const specs = [...homes, ...named(SPEC_FOLDER)];
  const found = [...new Set(specs.length > 0 ? specs : named(/^docs?$/i))].sort();
  const isUnderOne = (path: string): boolean =>
    found.some((folder) => path.startsWith(`${folder}/`));
  return {
    layouts: [...used].map(({ name }) => name).sort(),
    include: found.length > 0 ? found.filter((path) => !isUnderOne(path)) : ["**/*.md"],
    exclude: [...new Set(places.filter(isLeftOut).map(({ home }) => home))]
      .filter(isUnderOne)
      .sort(),
  };
}

/** The GitHub repository that this copy came from, as the project's package.json or ours records it. */
export function actionSource(root: string): string | undefined {
  const read = (
    path: string,
  ): {
    repository?: string | { url?: string };
    dependencies?: Record<string, string>;
    devDependencies?: Record<string, string>;
  } => {
    try {
      return JSON.parse(readFileSync(path, "utf8")) ?? {};
    } catch {
      return {};
    }
  };
  const { dependencies, devDependencies } = read(join(root, "package.json"));
  const { repository } = read(packagePath("package.json"));
  const address =
    { ...dependencies, ...devDependencies }["spec-review"] ??
    (typeof repository === "object" ? repository.url : repository);
  const [, name, ref = "main"] =
    /(?:^|^github:|github\.com[:/])(\w[\w-]*\/[\w.-]+?)(?:\.git)?(?:#([\w./-]+))?$/.exec(
      String(address),
    ) ?? [];
  return name && `${name}@${ref}`;
}

export function configText({ include, exclude }: Detected, root: string): string {
  const schema = toPosix(relative(root, packagePath("config.schema.json")));
  const isInstalledHere = schema.startsWith("node_modules/");
  return `${JSON.stringify({ ...(isInstalledHere && { $schema: "./node_modules/spec-review/config.schema.json" }), include, ...(exclude.length > 0 && { exclude }), failOn: "high" }, null, 2)}\n`;
}

export function workflowText(action: string): string {
  return readFileSync(packagePath("templates", "workflow.yml"), "utf8").replace(
    UNKNOWN_ACTION,
    action,
  );
}
