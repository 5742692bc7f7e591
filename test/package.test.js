import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { isBuiltin } from "node:module";
import { build } from "esbuild";
import { expect, test } from "vitest";
import manifest from "../package.json";
import * as library from "../src/index.js";
import { PROJECT, projectCopy, workspace } from "./support/workspace.js";

test("the library exports these and no more", () => {
  expect(Object.keys(library).sort()).toEqual([
    "listThreads",
    "mergeComments",
    "review",
    "stripThreads",
  ]);
});

test("the library refuses an option that would quietly open the gate", async () => {
  await expect(library.review("doc.md", { failOn: "hihg", env: {} })).rejects.toThrow(
    /Choose from/,
  );
});

test("the built library and front ends import only Node and declared dependencies", async () => {
  const { metafile } = await build({
    absWorkingDir: PROJECT,
    entryPoints: ["dist/lib/index.js", "dist/ui/*.js"],
    outdir: "unwritten",
    write: false,
    bundle: true,
    platform: "node",
    format: "esm",
    packages: "external",
    metafile: true,
    logLevel: "error",
  });
  const packages = Object.values(metafile.inputs)
    .flatMap(({ imports }) => imports)
    .filter(({ path, external }) => external && !isBuiltin(path))
    .map(({ path }) => path.split("/")[0]);
  // Ink asks for its debugger only when DEV is set, which the build rules out.
  const needed = new Set(packages.filter((name) => name !== "react-devtools-core"));
  expect(needed.size).toBeGreaterThan(0);
  expect([...needed].filter((name) => !(name in manifest.dependencies))).toEqual([]);
});

const USE_LIBRARY = `import { review } from "spec-review"; console.log((await review("doc.md", { env: {}, cache: false })).open.total)`;

// These fetch dependencies, so they run only where SPEC_REVIEW_INSTALL_TESTS asks for them.
test.skipIf(!process.env.SPEC_REVIEW_INSTALL_TESTS).each(["a tarball", "a git URL"])(
  "installed from %s, it reviews a document",
  { timeout: 600_000 },
  (source) => {
    const origin = projectCopy();
    const run = (cwd, command, ...args) =>
      execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });
    let spec = `git+file://${origin.dir}`;
    if (source === "a tarball") {
      run(origin.dir, "npm", "pack");
      spec = origin.path(readdirSync(origin.dir).find((name) => name.endsWith(".tgz")));
    } else {
      origin.git("init");
      origin.git("add", ".");
      origin.git("commit", "-m", "Copy");
    }
    const user = workspace({ "package.json": { private: true }, "doc.md": "The limit is TBD.\n" });
    run(user.dir, "npm", "install", "--prefer-offline", spec);
    const bin = user.path("node_modules/.bin/spec-review");
    run(user.dir, bin, "doc.md", "--no-cache", "--command", "node -p \"'[]'\"");
    expect(user.threads()).toMatchObject([{ rule: "placeholder" }]);
    expect(run(user.dir, "node", "--input-type=module", "-e", USE_LIBRARY)).toContain("1");
  },
);

test.skipIf(!process.env.SPEC_REVIEW_INSTALL_TESTS || spawnSync("pre-commit", ["--version"]).error)(
  "pre-commit installs the hook, which adds threads",
  { timeout: 600_000 },
  () => {
    const origin = projectCopy();
    origin.git("init");
    origin.git("add", ".");
    origin.git("commit", "-m", "Copy");
    const hooks = [
      { id: "spec-review", language_version: "system", args: ["--backend=offline", "--no-cache"] },
    ];
    const user = workspace({
      ".pre-commit-config.yaml": {
        repos: [{ repo: origin.dir, rev: origin.git("rev-parse", "HEAD"), hooks }],
      },
      "doc.md": "The limit is TBD.\n",
    });
    user.git("init");
    user.git("add", ".");
    const { stdout } = spawnSync("pre-commit", ["run"], {
      cwd: user.dir,
      encoding: "utf8",
      env: { ...process.env, PRE_COMMIT_HOME: user.env.XDG_CACHE_HOME },
    });
    expect(stdout).toContain("files were modified by this hook");
    expect(user.threads()).toMatchObject([{ rule: "placeholder" }]);
  },
);
