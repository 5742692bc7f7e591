import { join, posix } from "node:path";
import { glob } from "tinyglobby";
import { gitIgnore } from "../files/git-ignore.js";
import { isInLayout, LAYOUTS } from "../layouts/index.js";
import { ARCHIVE_NAMES } from "../layouts/layout.js";
import { type Place, placeOf } from "../layouts/place.js";
import { specKit } from "../layouts/spec-kit.js";
import { placeInSpecKitFolder } from "../layouts/spec-kit-folder.js";
import { discover } from "../project/discover.js";
import { DocumentCache } from "../project/document-cache.js";
import { resolveSettings } from "../project/settings.js";
import { byFolder, REASONS, type Skipped } from "../project/skipped.js";

const SPEC_FOLDER =
  /^(?:specs?|specifications?|rfcs?|designs?|design-docs?|proposals?|adrs?|decisions|plans?|keps|prds?)$/i;
const NOT_LIVE = new RegExp(
  `^[._]*(?:${ARCHIVE_NAMES.join("|")}|(?:template|fixture|example|sample)s?|test-?data)_*$`,
  "i",
);

export interface Detected {
  layouts: string[];
  include: string[];
  exclude: string[];
}

async function markdownFiles(root: string): Promise<string[]> {
  const files = await glob("**/*.{md,mdx}", {
    cwd: root,
    dot: true,
    deep: 8,
    followSymbolicLinks: false,
    ignore: ["**/node_modules/**", "**/.git/**", "**/vendor/**"],
  });
  const isIgnored = gitIgnore(root);
  return files.filter((file) => !isIgnored(join(root, file)));
}

/** The path up to its first folder of such a name, or empty. */
function upTo(name: RegExp, folder: string): string {
  const parts = folder.split("/");
  return parts.slice(0, parts.findIndex((part) => name.test(part)) + 1).join("/");
}

/** Where a file lies that is kept for the record, for copying or for tests. Empty for any other. */
function documentCacheOf(file: string, place: Place | undefined): string {
  if (place?.role === "template" || place?.role === "archive") return place.home;
  // Inside a layout, "templates" or "archive" may be a feature's name.
  return upTo(NOT_LIVE, isInLayout(place) ? place.base : posix.dirname(file));
}

const liesIn = (folders: readonly string[], path: string): boolean =>
  folders.some((folder) => path.startsWith(`${folder}/`));

/** The layouts' folders, and those named as spec folders are; else `docs`; else everything. */
export async function detectSpecs(root: string): Promise<Detected> {
  const all = (await markdownFiles(root)).map((file) => {
    const place = placeOf(LAYOUTS, file);
    return { file, place, documentCache: documentCacheOf(file, place) };
  });
  const live = all.filter(({ documentCache }) => !documentCache);
  const places = live.map(({ place }) => place).filter(isInLayout);
  // `docs/architecture.md` alone is no sign of a layout.
  const used = new Set(
    places
      .filter((place) => place.feature ?? place.capability ?? place.role === "tasks")
      .map(({ layout }) => layout),
  );
  const homes = places
    .filter((place) => used.has(place.layout) && place.role !== "principles")
    .map(({ home }) => home);
  const named = (name: RegExp): string[] =>
    live
      .filter(({ place }) => !(place && used.has(place.layout)))
      .map(({ file }) => upTo(name, posix.dirname(file)))
      .filter(Boolean);
  const disk = new DocumentCache();
  const specKitFolders = live
    .filter(({ place }) => !isInLayout(place))
    .flatMap(({ file }) => placeInSpecKitFolder(file, (path) => disk.list(join(root, path))) ?? [])
    .map(({ base, home }) => base.slice(0, -1) || home);
  const layouts = new Set(specKitFolders.length > 0 ? [...used, specKit] : used);
  const specs = [...homes, ...specKitFolders, ...named(SPEC_FOLDER)];
  const found = [...new Set(specs.length > 0 ? specs : named(/^docs?$/i))].sort();
  const shelves = [...new Set(all.map(({ documentCache }) => documentCache))].filter(
    (documentCache) =>
      liesIn(found, documentCache) && !live.some(({ file }) => liesIn([documentCache], file)),
  );
  return {
    layouts: [...layouts].map(({ name }) => name).sort(),
    include: found.length > 0 ? found.filter((path) => !liesIn(found, path)) : ["**/*.md"],
    exclude: shelves.filter((documentCache) => !liesIn(shelves, documentCache)).sort(),
  };
}

/** The project's Markdown that a review with these settings would not take. */
export async function leftOutBy({ include, exclude }: Detected, root: string): Promise<Skipped[]> {
  const project = { values: { include, exclude }, folder: root };
  const settings = await resolveSettings({ cwd: root, env: {} }, project);
  const taken = new Set(discover([], settings).paths);
  const { paths, skipped } = discover(["."], settings);
  const others = paths.map((path) => ({ path, reason: REASONS.notIncluded }));
  const left = [...others, ...skipped].filter(({ path }) => !taken.has(path));
  return byFolder(left, [...taken], 1);
}
