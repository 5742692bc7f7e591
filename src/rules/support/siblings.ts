import { posix } from "node:path";
import { isFeatureRole, type Role } from "../../layouts/layout.js";
import type { Body } from "../../markdown/body.js";
import type { RuleInput } from "../rule.js";

const PRD = /\bprd\b/i;
const SPLIT_DOCUMENT = /(?:requirements?|prd|epics?|^ux\b.*)\/$/i;

/** The feature's other documents in these roles. Undefined if one cannot be read: it may hold anything. */
export function readSiblings(
  { feature, read }: RuleInput,
  ...roles: Role[]
): { name: string; body: Body }[] | undefined {
  const wanted = feature?.siblings.filter(({ role }) => roles.includes(role)) ?? [];
  const found = wanted.flatMap(({ path }) => {
    const body = read(`/${path}`);
    return body ? [{ name: posix.basename(path), body }] : [];
  });
  return found.length === wanted.length ? found : undefined;
}

/** The file that has this one's place, in each of the layout's features. */
export function readCounterparts({ feature, read, list }: RuleInput, path: string): Body[] {
  const own = `${feature?.home}/${feature?.feature}/`;
  if (!feature || !path.startsWith(own)) return [];
  return (list(`/${feature.home}`) ?? []).flatMap(
    (other) => read(`/${feature.home}/${other}${path.slice(own.length)}`) ?? [],
  );
}

/** Every document in the folders of the feature's own files, and in those that long documents are split into. */
export function readNearby({ feature, read, list }: RuleInput): Body[] {
  const own = feature?.siblings.filter(({ role }) => isFeatureRole(role)) ?? [];
  const folders = new Set(
    (feature ? [feature, ...own] : []).map(({ path }) => posix.dirname(path)),
  );
  const filesIn = (folder: string): string[] =>
    (list(`/${folder}`) ?? []).flatMap((name) =>
      SPLIT_DOCUMENT.test(name) ? filesIn(posix.join(folder, name)) : posix.join(folder, name),
    );
  return [...folders].flatMap(filesIn).flatMap((path) => read(`/${path}`) ?? []);
}

/** A product may have a PRD for each of its parts, anywhere near the main one. */
export function readOtherPrds({ feature, read, list }: RuleInput): Body[] {
  const main = feature?.siblings.find(
    ({ role, path }) => role === "requirements" && PRD.test(path),
  );
  if (!feature || !main) return [];
  const [top = ""] = posix.relative(feature.base, main.path).split("/");
  const filesIn = (folder: string, depth: number): string[] =>
    (list(`/${folder}`) ?? []).flatMap((name) => {
      const path = posix.join(folder, name);
      return name.endsWith("/") && depth > 0 ? filesIn(path, depth - 1) : path;
    });
  return filesIn(posix.join(feature.base, top), 3)
    .filter((path) => PRD.test(path.slice(feature.base.length)))
    .flatMap((path) => read(`/${path}`) ?? []);
}
