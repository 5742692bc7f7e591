import { escapeRegExp } from "../support/text.js";
import { isFeatureRole, type Layout, type Role } from "./layout.js";
/** What a layout makes of a path. */
export interface Place {
  layout: Layout;
  role: Role;
  /** The folder that the layout starts from: empty, or ending in a slash. */
  base: string;
  /** The folder that its pattern names, or else the file itself. */
  home: string;
  feature?: string;
  capability?: string;
}

/** A document of the same feature, by its path from the project root. */
export interface Sibling {
  path: string;
  role: Role;
}

/** A document's place, and the documents that go with it. */
export interface Feature extends Place {
  path: string;
  siblings: readonly Sibling[];
}

/** The names in a folder, given as `base` is. Those of folders end in a slash. */
export type ListFolder = (folder: string) => readonly string[];

const TOKEN = /\{(?:feature|capability)\}|\{[^{}/]*\}|\*\*\/|\*|[^{*]+|\{/g;
const WILDCARDS: Record<string, string> = {
  "{feature}": "(?<feature>[^/]+?)",
  "{capability}": "(?<capability>.+)",
  "**/": "(?:[^/]+/)*",
  "*": "[^/]*",
};

function toSource(pattern: string, known: Record<string, string | undefined> = {}): string {
  return pattern.replace(TOKEN, (token) => {
    const inner = /^\{(.*)\}$/.exec(token)?.[1];
    const value = inner === undefined ? undefined : known[inner];
    if (value !== undefined) return escapeRegExp(value);
    if (Object.hasOwn(WILDCARDS, token)) return WILDCARDS[token] ?? "";
    return inner === undefined
      ? escapeRegExp(token)
      : `(?:${inner.split(",").map(escapeRegExp).join("|")})`;
  });
}

const matchers = new Map<string, RegExp>();

function matcherFor(pattern: string): RegExp {
  const matcher =
    matchers.get(pattern) ?? new RegExp(`^(?<base>(?:[^/]*/)*?)${toSource(pattern)}$`);
  matchers.set(pattern, matcher);
  return matcher;
}

function homeOf(path: string, base: string, pattern: string): string {
  const open = pattern
    .split("/")
    .findIndex((segment) => /\*|\{(?:feature|capability)\}/.test(segment));
  return open < 0
    ? path
    : path
        .split("/")
        .slice(0, base.split("/").length - 1 + open)
        .join("/");
}

/** Templates and archives lie among the features, so they are tried first. The rest go in the layout's order. */
function findPlace(layout: Layout, path: string): Place | undefined {
  const roles = new Set(["template", "archive", ...Object.keys(layout.documents)] as Role[]);
  for (const role of roles) {
    for (const pattern of layout.documents[role] ?? []) {
      const { base, feature, capability } = matcherFor(pattern).exec(path)?.groups ?? {};
      if (
        base !== undefined &&
        (feature === undefined || (layout.featureName?.test(feature) ?? true))
      )
        return { layout, role, base, feature, capability, home: homeOf(path, base, pattern) };
    }
  }
  return undefined;
}

const places = new WeakMap<Layout, Map<string, Place | undefined>>();

/** The answer is kept, since each document of a feature asks about all the others. */
export function placeIn(layout: Layout, path: string): Place | undefined {
  const known = places.get(layout) ?? new Map<string, Place | undefined>();
  if (!known.has(path)) places.set(layout, known.set(path, findPlace(layout, path)));
  return known.get(path);
}

export function placeOf(layouts: readonly Layout[], path: string): Place | undefined {
  for (const layout of layouts) {
    const place = placeIn(layout, path);
    if (place) return place;
  }
  return undefined;
}

function walk(
  folder: string,
  segments: readonly string[],
  feature: string | undefined,
  list: ListFolder,
): string[] {
  const [segment = "", ...rest] = segments;
  if (segment === "**") {
    const inner = list(folder).filter((name) => name.endsWith("/") && name !== "node_modules/");
    return [
      ...walk(folder, rest, feature, list),
      ...inner.flatMap((name) => walk(folder + name, segments, feature, list)),
    ];
  }
  const matcher = new RegExp(`^${toSource(segment, { feature })}${rest.length > 0 ? "/" : ""}$`);
  return list(folder)
    .filter((name) => matcher.test(name) && (rest.length > 0 || !name.endsWith("/")))
    .flatMap((name) =>
      rest.length > 0 ? walk(folder + name, rest, feature, list) : [folder + name],
    );
}

/** The files that have a role beside a document, itself included. */
function filesAs(
  role: Role,
  { layout, feature, capability }: Place,
  base: string,
  list: ListFolder,
): string[] {
  return (layout.documents[role] ?? [])
    .filter((pattern) => feature !== undefined || !pattern.includes("{feature}"))
    .flatMap((pattern) => {
      const part = role === "standing" ? capability : "**";
      return part === undefined
        ? []
        : walk(base, pattern.replace("{capability}", () => part).split("/"), feature, list);
    });
}

/** In a repository of several packages, the principles may lie further up. */
function principlesFor(place: Place, base: string, list: ListFolder): string[] {
  const found = filesAs("principles", place, base, list);
  return found.length > 0 || base === ""
    ? found
    : principlesFor(place, base.replace(/[^/]*\/$/, ""), list);
}

/** The files that have a role in a document's feature, itself included. */
export function membersAs(role: Role, place: Place, list: ListFolder): Sibling[] {
  const files =
    role === "principles"
      ? principlesFor(place, place.base, list)
      : filesAs(role, place, place.base, list).filter(
          (file) => placeIn(place.layout, file)?.role === role,
        );
  return files.map((path) => ({ path, role }));
}

/** Most binding first, since a budget may leave out the last. `members` answers as `membersAs` does. */
export function siblingsOf(
  path: string,
  place: Place,
  members: (role: Role, place: Place) => readonly Sibling[],
): Sibling[] {
  if (!isFeatureRole(place.role) && place.role !== "standing") return [];
  const roles: Role[] =
    place.role === "standing"
      ? ["principles"]
      : ["standing", "requirements", "principles", "design", "tasks", "supporting"];
  const byPath = new Map<string, Sibling>();
  for (const role of roles) for (const each of members(role, place)) byPath.set(each.path, each);
  byPath.delete(path);
  return [...byPath.values()];
}

/** Whether the layout itself keeps its documents in this hidden folder. */
export function ownsFolder({ documents }: Layout, name: string): boolean {
  return Object.values(documents)
    .flat()
    .some((pattern) => pattern.split("/").includes(name));
}
