import { posix } from "node:path";
import type { Role } from "../../layouts/layout.js";
import type { Feature } from "../../layouts/place.js";
import type { Body } from "../../markdown/body.js";
import type { ProjectFiles, RuleInput } from "../rule.js";

export function pathsAs(documents: Feature["siblings"], ...roles: Role[]): string[] {
  return documents.filter(({ role }) => roles.includes(role)).map(({ path }) => path);
}

/** Undefined if one cannot be read: it may hold anything. */
export function readAll(
  { read }: ProjectFiles,
  paths: readonly string[],
): { name: string; body: Body }[] | undefined {
  const found = paths.flatMap((path) => {
    const body = read(`/${path}`);
    return body ? [{ name: posix.basename(path), body }] : [];
  });
  return found.length === paths.length ? found : undefined;
}

/** The feature's other documents in these roles. */
export function readSiblings(input: RuleInput, ...roles: Role[]): ReturnType<typeof readAll> {
  return readAll(input, pathsAs(input.feature?.siblings ?? [], ...roles));
}

/** Of these files, those that lie in the feature's own folder, by their paths from it. */
export function withinFeature({ home, feature }: Feature, paths: readonly string[]): string[] {
  const own = `${home}/${feature}/`;
  return paths.filter((path) => path.startsWith(own)).map((path) => path.slice(own.length));
}

/** The files that have these paths in each of the features under `home`. */
export function readCounterparts(
  { read, list }: ProjectFiles,
  home: string,
  paths: readonly string[],
): Body[] {
  return paths.flatMap((path) =>
    (list(`/${home}`) ?? []).flatMap((other) => read(`/${home}/${other}${path}`) ?? []),
  );
}
