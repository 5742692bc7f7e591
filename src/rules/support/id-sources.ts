import { posix } from "node:path";
import { isInLayout } from "../../layouts/index.js";
import { FEATURE_ROLES } from "../../layouts/layout.js";
import type { Feature } from "../../layouts/place.js";
import type { Body } from "../../markdown/body.js";
import { labelsOf } from "../../markdown/ids.js";
import type { ProjectFiles, RuleInput } from "../rule.js";
import { pathsAs, readCounterparts, readSiblings, withinFeature } from "./siblings.js";

const DEFINING = ["requirements", "design", "tasks"] as const;
const PRD = /\bprd\b/i;
const SPLIT_DOCUMENT = /(?:requirements?|prd|epics?|^ux\b.*)\/$/i;

type Labels = ReadonlySet<string>;

const labelsIn = (bodies: readonly Body[]): Labels =>
  new Set(bodies.flatMap((body) => [...labelsOf(body)]));

function unreadable({ read }: ProjectFiles, paths: readonly string[]): string[] {
  return paths.filter((path) => !read(`/${path}`));
}

/** In these folders, and in those that long documents are split into. */
function labelsInFolders({ read, list }: ProjectFiles, folders: readonly string[]): Labels {
  const filesIn = (folder: string): string[] =>
    (list(`/${folder}`) ?? []).flatMap((name) =>
      SPLIT_DOCUMENT.test(name) ? filesIn(posix.join(folder, name)) : posix.join(folder, name),
    );
  return labelsIn(folders.flatMap(filesIn).flatMap((path) => read(`/${path}`) ?? []));
}

/** A product may have a PRD for each of its parts, anywhere near the main one. */
function labelsInPrds({ read, list }: ProjectFiles, base: string, main: string): Labels {
  const [top = ""] = posix.relative(base, main).split("/");
  const filesIn = (folder: string, depth: number): string[] =>
    (list(`/${folder}`) ?? []).flatMap((name) => {
      const path = posix.join(folder, name);
      return name.endsWith("/") && depth > 0 ? filesIn(path, depth - 1) : path;
    });
  return labelsIn(
    filesIn(posix.join(base, top), 3)
      .filter((path) => PRD.test(path.slice(base.length)))
      .flatMap((path) => read(`/${path}`) ?? []),
  );
}

function labelsInCounterparts(files: ProjectFiles, home: string, paths: readonly string[]): Labels {
  return labelsIn(readCounterparts(files, home, paths));
}

/** Epics and stories add requirements of their own, and a feature builds on the specs of others. */
function labelsInLayout({ share }: RuleInput, feature: Feature): Labels[] | undefined {
  // With the document itself, and sorted, the lists are the same for all of a feature.
  const all = [feature, ...feature.siblings];
  if (share(unreadable, pathsAs(all, ...DEFINING).sort()).some((path) => path !== feature.path))
    return undefined;
  const folders = [feature.path, ...pathsAs(all, ...FEATURE_ROLES)].map(posix.dirname);
  const specs = withinFeature(feature, pathsAs(all, "requirements"));
  const prd = pathsAs(feature.siblings, "requirements").find((path) => PRD.test(path));
  return [
    share(labelsInFolders, [...new Set(folders)].sort()),
    share(labelsInCounterparts, feature.home, specs.sort()),
    ...(prd ? [share(labelsInPrds, feature.base, prd)] : []),
  ];
}

/** The ids that other documents may define for this one. Undefined if a sibling cannot be read. */
export function labelsElsewhere(input: RuleInput): Labels[] | undefined {
  return isInLayout(input.feature)
    ? labelsInLayout(input, input.feature)
    : readSiblings(input, ...DEFINING)?.map(({ body }) => labelsOf(body));
}
