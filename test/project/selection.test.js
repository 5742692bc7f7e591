import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { fakeOpenAi } from "../support/fake-openai.js";
import { FEATURE, featureFiles, PLAN, SPEC, TASKS } from "../support/feature.js";
import { add } from "../support/promises.js";
import { pullRequest } from "../support/runner.js";
import { PROJECT, workspace } from "../support/workspace.js";

const TEXT = "# Notes\n\nText.\n";
const CONFIG = "spec-review.config.json";
const pathsOf = ({ report }) => report.files.map(({ path }) => path);
const many = (count, pathOf) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [pathOf(100 + n), TEXT]));

function link(space, path, to) {
  mkdirSync(dirname(space.path(path)), { recursive: true });
  symlinkSync(relative(dirname(path), to) || ".", space.path(path));
}

function committed(space) {
  space.git("init");
  space.git("add", ".");
  space.git("commit", "-m", "Base");
  return space;
}

describe("what is skipped", () => {
  const FILES = {
    [SPEC]: TEXT,
    "specs/.drafts/a.md": TEXT,
    "specs/old.md": TEXT,
    "specs/build/a.md": TEXT,
    "specs/cache/a.txt": TEXT,
    ...many(30, (n) => `specs/done/${n}-a/spec.md`),
    ".gitignore": "build/\ncache/\n",
    [CONFIG]: { exclude: ["specs/old.md"] },
  };

  test.each([["review"], ["status"], ["fix"]])("is in the report of %s", async (command) => {
    const flags = command === "status" ? [] : (await fakeOpenAi()).flags;
    const { code, report } = await workspace(FILES).json([command, "specs", ...flags]);
    expect([code, report.skipped]).toEqual([
      0,
      [
        { path: "specs/.drafts/a.md", reason: "in a hidden folder" },
        { path: "specs/build/", reason: "ignored by git" },
        { path: "specs/done/", reason: "archived", files: 30 },
        { path: "specs/old.md", reason: "excluded by the config" },
      ],
    ]);
  });

  test("takes one line of text, and --verbose lists it", async () => {
    const space = workspace(FILES);
    const linesOf = async (...args) => {
      const { stdout, stderr } = await space.run(args);
      return `${stdout}${stderr}`.split("\n").filter((line) => /skipped/i.test(line));
    };
    expect(await linesOf("specs")).toEqual([
      "Skipped 1 file (in a hidden folder), 1 folder (ignored by git), 30 files (archived), 1 file (excluded by the config). --verbose lists them.",
    ]);
    expect(await linesOf("specs", "--verbose")).toContain(
      "skipped specs/done/ (30 files, archived)",
    );
    expect(await linesOf("prompts", "specs", "--out", "../out")).toEqual([
      expect.stringContaining("specs/old.md"),
    ]);
    expect(await linesOf(FEATURE)).toEqual([]);
  });

  test("costs no more for an ignored folder ten times the size", async () => {
    const counter = JSON.stringify(join(PROJECT, "test/support/count-reads.cjs"));
    const operations = async (size) => {
      const files = { "a.md": TEXT, ".gitignore": "out\n", ...many(size, (n) => `out/${n}/a.txt`) };
      const env = { NODE_OPTIONS: `--require ${counter}` };
      return Number((await workspace(files).run(["status", "."], { env })).stderr);
    };
    const small = await operations(110);
    expect([small > 0, await operations(1100)]).toEqual([true, small]);
  });

  test("under --since includes what git cannot see", async () => {
    const space = committed(workspace({ "a.md": TEXT, ".gitignore": "*.local.md\n" }));
    space.write("b.local.md", TEXT);
    space.write("nested/c.md", TEXT);
    space.git("init", "nested");
    expect((await space.json(["--since", "HEAD"])).report).toMatchObject({
      exitCode: 0,
      skipped: [
        { path: "b.local.md", reason: "ignored by git" },
        { path: "nested/", reason: "outside this repository's history" },
      ],
    });
  });

  test("includes the subfolders of docs/*, which only --since takes", async () => {
    const space = committed(workspace({ "a.md": TEXT }));
    for (const path of ["docs/a.md", "docs/old/b.md"]) space.write(path, TEXT);
    expect((await space.json(["docs/*"])).report).toMatchObject({
      files: [{ path: "docs/a.md" }],
      skipped: [{ path: "docs/old/b.md" }],
    });
    expect(pathsOf(await space.json(["docs/*", "--since", "HEAD"]))).toHaveLength(2);
  });

  test("is named by init", async () => {
    const names = ["rfcs/a.md", "rfcs/examples/b.md", "docs/c.md", "docs/d/e.md", "README.md"];
    const space = workspace(Object.fromEntries(names.map((name) => [name, TEXT])));
    expect((await space.run(["init"])).stdout).toContain(
      'It leaves out README.md (outside "include"), docs/ (2 files, outside "include"), rfcs/examples/b.md (excluded by the config).',
    );
    expect((await space.run(["init"])).stdout).not.toContain("leaves out");
  });

  test("starts no conversation on a pull request, if it is to be expected", async () => {
    const { hub, push, run } = await pullRequest({
      [SPEC]: TEXT,
      [CONFIG]: { include: ["specs", "sepcs"] },
    });
    push({ "specs/archive/002-b/spec.md": TEXT, "specs/node_modules/a/README.md": TEXT });
    const { code, stdout, summary } = await run();
    expect([code, hub.general, stdout.includes("::notice")]).toEqual([0, [], false]);
    expect(stdout).toContain('::warning::spec-review.config.json: "sepcs"');
    expect(summary).toContain("specs/archive/002-b/spec.md (archived)");
  });
});

test.each([[[]], [["--since", "HEAD"]]])(
  "with %j, a mistyped include beside a good one is a warning, and an empty folder is none",
  async (flags) => {
    const include = ["specs", "sepcs/**", "!specs/old/**", "empty"];
    const space = committed(workspace({ [SPEC]: TEXT, "empty/.keep": "", [CONFIG]: { include } }));
    const { code, stderr, report } = await space.json(flags);
    expect([code, report.skipped.map(({ path }) => path)]).toEqual([
      0,
      ["!specs/old/**", "sepcs/**"],
    ]);
    expect(stderr).toContain('"sepcs/**" in "include" matches no Markdown file');
  },
);

describe("a link", () => {
  const SHARED = { "shared/one.md": "Size is TBD.\n", "shared/b/spec.md": TEXT, [SPEC]: TEXT };

  test("to a file or a feature in the project is reviewed, once, where it leads", async () => {
    const space = workspace(SHARED);
    link(space, "specs/one.md", "shared/one.md");
    link(space, "specs/002-b", "shared/b");
    link(space, "specs/same.md", SPEC);
    expect(pathsOf(await space.json(["specs"]))).toEqual([
      "shared/b/spec.md",
      "shared/one.md",
      SPEC,
    ]);
    expect(space.threads("shared/one.md")).toHaveLength(1);
  });

  test("is not followed to what would be skipped, out of the project, or in a circle", async () => {
    const targets = {
      "a.md": ["../outside.md", "outside the project, or private"],
      "b.md": ["keys.env/b.md", "outside the project, or private"],
      "c.md": ["c.local.md", "ignored by git"],
      "d.md": ["specs/archive/001-d/spec.md", "archived"],
      "e.md": ["main.py", "leading to no Markdown file"],
    };
    const space = workspace({ "docs/doc.md": TEXT, ".gitignore": "*.local.md\n" });
    for (const [name, [to]] of Object.entries(targets)) {
      space.write(to, TEXT);
      link(space, `docs/${name}`, to);
    }
    link(space, "docs/up", ".");
    const result = await space.json(["docs"]);
    expect([result.code, pathsOf(result), result.report.skipped]).toEqual([
      0,
      ["docs/doc.md"],
      [
        ...Object.entries(targets).map(([name, [, reason]]) => ({ path: `docs/${name}`, reason })),
        { path: "docs/up/", reason: "a link that may loop" },
      ],
    ]);
  });

  test("under --since brings in its file when either changes, and may not lead outside", async () => {
    const space = workspace({ ...SHARED, "../outside/a.md": TEXT });
    link(space, "specs/002-b", "shared/b");
    committed(space);
    const since = (path = "specs") => space.json([path, "--since", "HEAD", "--dry-run"]);
    expect(pathsOf(await since())).toEqual([]);
    space.edit("Text", "Words", "shared/b/spec.md");
    link(space, "specs/one.md", "shared/one.md");
    expect((await since()).report).toMatchObject({
      files: [{ path: "shared/b/spec.md" }, { path: "shared/one.md" }],
      open: { total: 1 },
    });
    link(space, "specs/out.md", "../outside/a.md");
    link(space, "more", "../outside");
    expect([(await since()).report.errors, (await since("more")).report.errors]).toMatchObject([
      [{ path: "specs/out.md", message: expect.stringContaining("leads outside") }],
      [{ path: "more" }],
    ]);
  });
});

test("the Action commits threads to the file that a link leads to", async () => {
  const { space, push, run, onRemote } = await pullRequest({
    "shared/b/spec.md": "Size is TBD.\n",
    [SPEC]: TEXT,
    [CONFIG]: { include: ["specs"] },
  });
  link(space, "specs/002-b", "shared/b");
  push({});
  await run({ mode: "commit" });
  expect(onRemote("show", "feature:shared/b/spec.md")).toContain("| OPEN]");
});

describe("--since", () => {
  async function setUp(files) {
    const model = await fakeOpenAi(({ document }) =>
      document.includes("A worker writes") ? [add("A worker writes", "Nothing asks for it.")] : [],
    );
    const space = committed(workspace({ [CONFIG]: { include: ["specs", "docs"] }, ...files }));
    const flags = ["--since", "HEAD", "--reviewers", "completeness", ...model.flags];
    return { space, review: (...paths) => space.json([...paths, ...flags]) };
  }
  const featureIn = (folder) =>
    Object.fromEntries(
      Object.entries(featureFiles()).map(([path, text]) => [path.replace(FEATURE, folder), text]),
    );

  test.each([
    ["drafts/001-export", 1],
    ["specs/archive/001-export", 1],
    ["specs/001-first-name", 0],
  ])("a feature that is moved in from %s costs %i call", async (folder, calls) => {
    const { space, review } = await setUp(featureIn(folder));
    mkdirSync(space.path("specs"), { recursive: true });
    space.git("mv", folder, FEATURE);
    expect((await review()).report).toMatchObject({ exitCode: calls, usage: { calls } });
  });

  test("a named file that was only renamed costs no call", async () => {
    const { space, review } = await setUp({ "docs/a.md": featureFiles()[PLAN] });
    space.git("mv", "docs/a.md", "docs/b.md");
    expect((await review("docs/b.md")).report).toMatchObject({
      files: [{ path: "docs/b.md" }],
      usage: { calls: 0 },
    });
  });

  test.each([
    ["deleted", ["rm", SPEC]],
    ["renamed", ["mv", SPEC, `${FEATURE}/old-spec.md`]],
    ["moved out of scope", ["mv", SPEC, "spec.txt"]],
  ])("a plan whose spec is %s is reviewed again", async (_name, command) => {
    const { space, review } = await setUp({ ...featureFiles(), "specs/002-b/plan.md": TEXT });
    space.git(...command);
    const result = await review();
    expect([result.code, space.threads(PLAN).length]).toEqual([1, 1]);
    expect(pathsOf(result)).toContain(TASKS);
    expect(pathsOf(result)).not.toContain("specs/002-b/plan.md");
  });

  test("so is a lone plan that cites its spec, and no other", async () => {
    const plan = (name) => `# Work\n\n**Spec:** docs/${name}.md\n\nA worker writes it.\n`;
    const { space, review } = await setUp({
      "docs/a.md": TEXT,
      "docs/b.md": "Other.\n",
      "docs/plans/one.md": plan("a"),
      "docs/plans/two.md": plan("b"),
    });
    rmSync(space.path("docs/a.md"));
    const result = await review();
    expect([result.code, pathsOf(result)]).toEqual([1, ["docs/plans/one.md"]]);
  });

  test("a changed file that a sparse checkout lacks is an error", async () => {
    const { space } = await setUp({ "docs/a.md": TEXT, [SPEC]: TEXT });
    space.edit("Text", "Words", "docs/a.md");
    space.git("commit", "-am", "Change");
    space.git("sparse-checkout", "set", "specs");
    expect((await space.json(["--since", "HEAD~1"])).report.errors).toMatchObject([
      { path: "docs/a.md" },
    ]);
  });
});
