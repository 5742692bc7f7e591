// Every Markdown file under what was named is in `files`, `skipped` or `errors`. The oracle lists
// the disk with its own walk and its own reading of each pattern.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { review } from "../../src/index.js";
import { fuzzOptions } from "../support/fuzz.js";
import { workspace } from "../support/workspace.js";

/** Those that nothing but `exclude` or .gitignore may keep from a review. */
const LIVE = ["specs/001-a", "specs/001-a/checklists", "specs/002-b", "docs", "docs/deep/er", "."];
const FOLDERS = [
  ...LIVE,
  "specs/archive/003-c",
  "docs/stories/done",
  ".specify/templates",
  ".kiro/specs/x",
  "docs/.drafts",
  "docs/node_modules/pkg",
  "build",
  "../outside",
];
const NAMES = ["spec.md", "plan.md", "notes.local.md", "A b.MD", "page.mdx", "code.txt"];
/** What each pattern names. One that matches a folder names all that is in it. */
const PATTERNS = {
  ".": /^/,
  specs: /^specs\//,
  "docs/": /^docs\//,
  "specs/archive": /^specs\/archive\//,
  "specs/001-a/spec.md": /^specs\/001-a\/spec\.md$/,
  "*.md": /^[^/]+\.md$/,
  "**/*.md": /\.md(?:\/|$)/,
  "**/plan.md": /(?:^|\/)plan\.md$/,
  "specs/*/spec.md": /^specs\/[^/]+\/spec\.md$/,
  "specs/00*": /^specs\/00/,
  "{docs/deep,build}/**": /^(?:docs\/deep|build)\//,
  "sepcs/**": /^sepcs\//,
};

const file = fc
  .tuple(fc.constantFrom(...FOLDERS), fc.constantFrom(...NAMES))
  .map((p) => join(...p));
const link = fc.record({
  folder: fc.constantFrom("specs", "specs/001-a", "docs", "docs/.drafts", "build"),
  name: fc.constantFrom("009-linked", "linked.md"),
  to: fc.oneof(file, fc.constantFrom(...FOLDERS)),
});
const tree = fc.record({
  files: fc.array(file, { maxLength: 14, size: "max" }),
  links: fc.array(link, { maxLength: 3 }),
  crowded: fc.option(fc.constantFrom(...FOLDERS), { freq: 2 }),
});
const project = fc.record({
  base: tree,
  change: tree,
  moves: fc.array(fc.tuple(fc.nat(), file), { maxLength: 2 }),
  ignore: fc.subarray(["build/", "*.local.md", "node_modules", "/docs/deep", "linked.md"]),
  exclude: fc.subarray(["specs/002-b", "**/plan.md", "docs/deep/**"], { maxLength: 2 }),
  patterns: fc.subarray(Object.keys(PATTERNS), { minLength: 1, maxLength: 3 }),
  isConfigured: fc.boolean(),
  isCommitted: fc.boolean(),
  shard: fc.constantFrom(undefined, undefined, undefined, "2/2"),
});

/** Returns the real paths of the files that it wrote, and of the links that it made. */
function plant(space, { files, links, crowded }, text) {
  const crowd = Array.from({ length: crowded ? 22 : 0 }, (_, n) => join(crowded, `${n}.md`));
  const made = [...files, ...crowd].map((path) => {
    space.write(path, `# ${path}\n\n${text}\n`);
    return realpathSync(space.path(path));
  });
  for (const { folder, name, to } of links) {
    mkdirSync(space.path(folder), { recursive: true });
    if (readdirSync(space.path(folder)).includes(name)) continue;
    symlinkSync(relative(folder, to) || ".", space.path(join(folder, name)));
    made.push(space.path(join(folder, name)));
  }
  return made;
}

/** Each name of each Markdown file, with the links on the way to it. */
function markdownIn(space, folder = "", links = []) {
  return readdirSync(space.path(folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name === ".git" || !existsSync(space.path(path))) return [];
    const own = join(realpathSync(space.path(folder)), entry.name);
    const way = entry.isSymbolicLink() ? [...links, own] : links;
    if (statSync(space.path(path)).isDirectory())
      return way.length > 2 ? [] : markdownIn(space, path, way);
    const real = realpathSync(space.path(path));
    return /\.mdx?$/i.test(path) ? [{ path, real, links: way }] : [];
  });
}

async function check(given, since) {
  const { base, change, moves, ignore, exclude, patterns, isConfigured, isCommitted, shard } =
    given;
  const space = workspace({
    ".gitignore": ignore.join("\n"),
    "spec-review.config.json": { exclude, ...(isConfigured && { include: patterns }) },
  });
  plant(space, base, "Old.");
  if (since) {
    space.git("init");
    space.git("add", ".");
    space.git("commit", "-m", "Base");
  }
  const changed = new Set(plant(space, change, "New."));
  for (const [index, to] of moves) {
    const from = base.files[index % base.files.length];
    if (!from || !space.has(from) || space.has(to) || base.files.includes(to)) continue;
    space.write(to, space.read(from));
    rmSync(space.path(from));
    changed.add(realpathSync(space.path(to)));
  }
  if (since && isCommitted) space.git("add", ".");

  const options = { cwd: space.dir, env: space.env, dryRun: true, cache: false, since, shard };
  const report = await review(isConfigured ? [] : patterns, options);
  const realOf = (path) => {
    const full = resolve(space.dir, path);
    return existsSync(full) ? realpathSync(full) : full;
  };
  const reviewed = new Set(report.files.map(({ path }) => realOf(path)));
  const told = [...report.skipped, ...report.errors].map(({ path }) => path);
  const isTold = ({ path, real }) =>
    told.some((each) => (each.endsWith("/") ? path.startsWith(each) : realOf(each) === real));
  const all = markdownIn(space);
  const named = all.filter(({ path }) => patterns.some((each) => PATTERNS[each].test(path)));
  // Under --since, what is named is what has changed there. A new link to a file that is in scope anyway changes nothing.
  const isNew = ({ real }) =>
    changed.has(real) ||
    named.every((each) => each.real !== real || each.links.some((own) => changed.has(own)));
  const wanted = named.filter((each) => !since || isNew(each));
  const isCovered = ({ real }) =>
    reviewed.has(real) || all.some((each) => each.real === real && isTold(each));
  expect(wanted.filter((each) => !isCovered(each))).toEqual([]);

  // Skipping everything, or taking everything, would pass so far.
  const isLive = ({ path, real }) =>
    (since || patterns.some((each) => each !== "specs/00*" && PATTERNS[each].test(path))) &&
    /\.mdx?$/i.test(real) &&
    LIVE.includes(dirname(path)) &&
    LIVE.includes(dirname(relative(space.dir, real))) &&
    !/linked|local|deep|002-b|plan/.test(ignore.length + exclude.length > 0 ? path + real : "");
  if (!shard) expect(wanted.filter((each) => isLive(each) && !reviewed.has(each.real))).toEqual([]);
  const inside = (real) => real.startsWith(`${space.dir}/`) && /\.mdx?$/i.test(real);
  const isNamed = (real) => named.some((each) => each.real === real);
  expect([...reviewed].filter((real) => !inside(real) || !isNamed(real))).toEqual([]);
  expect(report.files).toHaveLength(reviewed.size);
  expect(report.skipped.filter(({ path }) => reviewed.has(realOf(path)))).toEqual([]);
}

test.each([
  ["a plain run", undefined, 100],
  ["--since", "HEAD", 60],
])("in %s, nothing that was named falls between", (_name, since, runs) =>
  fc.assert(
    fc.asyncProperty(project, (given) => check(given, since)),
    fuzzOptions(runs),
  ),
);
