import { dirname, join, posix, relative, resolve } from "node:path";
import { isInside, isPermitted, realPath, toPosix } from "../files/bounds.js";
import { glance } from "../files/file.js";
import { isInLayout } from "../layouts/index.js";
import { precedes, type Role } from "../layouts/layout.js";
import { callsItselfPlan, citedSpecs, DESIGN_FOLDERS, sameTopic } from "../layouts/origin.js";
import {
  type Feature,
  type ListFolder,
  membersAs,
  type Place,
  placeIn,
  placeOf,
  type Sibling,
  siblingsOf,
} from "../layouts/place.js";
import { folder, pair } from "../layouts/plain.js";
import { placeInSpecKitFolder } from "../layouts/spec-kit-folder.js";
import { MARKDOWN_FILE } from "../markdown/syntax.js";
import { isLogFile } from "./decision-log.js";
import type { Settings } from "./settings.js";

const MAX_CITED = 4;

/** The project's files at an earlier time, by their paths from the root. */
export interface Past {
  list: ListFolder;
  text(path: string): string | undefined;
}

function isDesignFile(path: string, { layouts }: Settings): boolean {
  if (!MARKDOWN_FILE.test(path) || placeOf(layouts, path)?.role === "tasks") return false;
  return /(?:specs|designs|brainstorms)\/[^/]+$|(?:design|spec|requirements)[^/]*$/i.test(path);
}

/** What a plan is built from, where its layout does not say. */
function originsOf(path: string, text: string, list: ListFolder, settings: Settings): string[] {
  const folder = posix.dirname(path);
  const namesIn = (each: string): string[] =>
    list(each === "." ? "" : `${each}/`).map((name) => posix.join(each, name));
  const cited = citedSpecs(text).flatMap(
    (written) =>
      [posix.join(folder, written), posix.join(".", written)].find(
        (file) => file !== path && namesIn(posix.dirname(file)).includes(file),
      ) ?? [],
  );
  if (cited.length > 0) return [...new Set(cited)].slice(0, MAX_CITED);
  const designs = new Set(DESIGN_FOLDERS.flatMap((each) => namesIn(posix.join(folder, each))));
  const design = sameTopic(
    path,
    [...designs].filter((file) => file !== path && isDesignFile(file, settings)),
  );
  return design ? [design] : [];
}

/** A link can come to lead elsewhere without any change to its folder. */
function isPermittedNow(bound: string, path: string, { root, documentCache }: Settings): boolean {
  const file = join(root, path);
  if (realPath(file) !== file) documentCache.memo.dependOn(file);
  return isPermitted(bound, file);
}

function findFeature(file: string, settings: Settings, past?: Past): Feature | undefined {
  const { root, layouts, documentCache } = settings;
  const path = toPosix(relative(root, file));
  const list: ListFolder = past?.list ?? ((folder) => documentCache.list(join(root, folder)));
  const byPath = placeOf(layouts, path);
  const place = isInLayout(byPath) ? byPath : (placeInSpecKitFolder(path, list) ?? byPath);
  if (!place) return undefined;
  // A document named outside the project may still have its own siblings.
  const bound = isInside(root, file) ? root : dirname(file);
  const refused = new Set<Sibling>();
  const isRefused = (sibling: Sibling): boolean => !isPermittedNow(bound, sibling.path, settings);
  // All the documents of a feature get the same answer.
  const members = (role: Role, at: Place): Sibling[] => {
    const capability = role === "standing" ? at.capability : undefined;
    const key = [membersAs, past, root, bound, at.layout, at.base, at.feature, capability, role];
    const found = documentCache.memo.get(key, () => {
      const all = membersAs(role, at, list).filter(({ path }) => !isLogFile(join(root, path)));
      return { all, refused: all.filter(isRefused) };
    });
    for (const sibling of found.refused) refused.add(sibling);
    return found.all;
  };
  const paired = placeIn(pair, path);
  const siblings = [
    ...siblingsOf(path, place, members),
    ...(paired && place.layout !== pair ? siblingsOf(path, paired, members) : []),
  ];

  let { role } = place;
  if (
    !siblings.some((sibling) => precedes(sibling.role, "tasks")) &&
    (role === "tasks" || place.layout === pair || place.layout === folder)
  ) {
    documentCache.memo.dependOn(file);
    const text = ((past ? past.text(path) : glance(file)) ?? "").replace(/^\ufeff/, "");
    if (place.layout === pair && role === "requirements" && callsItselfPlan(text)) role = "tasks";
    if (role === "tasks" || posix.basename(path) === "plan.md")
      siblings.push(
        ...originsOf(path, text, list, settings)
          .map((origin): Sibling => ({ path: origin, role: "requirements" }))
          .filter((origin) => !isRefused(origin)),
      );
  }
  return { ...place, role, path, siblings: siblings.filter((sibling) => !refused.has(sibling)) };
}

/** What the layouts make of a document, and which files go with it. Callers share the result. */
export function featureOf(given: string, settings: Settings): Feature | undefined {
  if (given === "-") return undefined;
  const { root, layouts, documentCache } = settings;
  const file = realPath(resolve(settings.cwd, given));
  return documentCache.memo.get([findFeature, root, file, ...layouts], () =>
    findFeature(file, settings),
  );
}

export function featureInPast(path: string, past: Past, settings: Settings): Feature | undefined {
  return findFeature(join(settings.root, path), settings, past);
}

/** Whether two paths are among one `X.md`, `X-impl.md` and `X-context.md`. */
export function isPaired(path: string, other: string): boolean {
  const [first, second] = [placeIn(pair, path), placeIn(pair, other)];
  return first !== undefined && first.base === second?.base && first.feature === second.feature;
}
