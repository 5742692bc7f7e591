import { posix } from "node:path";
import { compareText, groupBy } from "../support/collections.js";

export const REASONS = {
  excluded: "excluded by the config",
  template: "a template",
  archive: "archived",
  log: "a log of decisions",
  ignored: "ignored by git",
  dependency: "among dependencies or caches",
  otherRepository: "outside this repository's history",
  otherShard: "in another shard",
  noMatch: '"include" matches no Markdown file there',
  belowGlob: 'in a subfolder, which a final "*" does not enter',
  outside: "outside the project, or private",
  loop: "a link that may loop",
  hidden: "in a hidden folder",
  notIncluded: 'outside "include"',
  notMarkdown: "leading to no Markdown file",
  unreadable: "unreadable",
} as const;
export type Reason = (typeof REASONS)[keyof typeof REASONS];

/** Markdown that was named, or that a pattern reached, and that the run did not take. */
export interface Skipped {
  /** A folder's ends in a slash. */
  path: string;
  reason: string;
  /** How many files a folder stands for. Absent if it was not searched. */
  files?: number;
}

const UNFORESEEN: readonly string[] = [
  REASONS.hidden,
  REASONS.notIncluded,
  REASONS.notMarkdown,
  REASONS.unreadable,
];

/** Nobody chose to leave it out, so its author may think that it was reviewed. */
export function isUnforeseen({ reason }: Skipped): boolean {
  return UNFORESEEN.includes(reason);
}

/** The folders that hold a path, from the outermost, each ending in a slash. */
export function foldersOf(path: string): string[] {
  return [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));
}

/** Lists a folder in place of its files, if none was taken and over `most` were skipped for one reason. */
export function byFolder(
  skipped: readonly Skipped[],
  taken: readonly string[],
  most = 20,
): Skipped[] {
  const inUse = new Set(taken.flatMap((path) => foldersOf(posix.normalize(path))));
  const groups = groupBy(skipped, ({ path, reason }) => {
    const folder = path.endsWith("/") ? path : foldersOf(path).find((each) => !inUse.has(each));
    return `${reason}\0${folder ?? path}`;
  });
  return [...groups.values()]
    .flatMap((group) => {
      const [first] = group;
      if (!first || group.length <= most) return group;
      const shared = foldersOf(first.path).filter((folder) =>
        group.every(({ path }) => path.startsWith(folder)),
      );
      return { path: shared.at(-1) ?? first.path, reason: first.reason, files: group.length };
    })
    .sort((a, b) => compareText(a.path, b.path));
}
