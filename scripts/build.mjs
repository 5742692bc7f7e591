// Builds the library, the CLI and its front ends. Each is bundled, so users get the versions that
// were tested. That matters for the parser, since src/markdown reads private fields of micromark.
import { execFileSync, execSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join, resolve } from "node:path";
import { build } from "esbuild";
import { buildPage } from "./build-page.mjs";
import { lateChildProcess, vendored } from "./bundle-plugins.mjs";
import { bundledPackages } from "./bundled-packages.mjs";
import { writeNotices } from "./notices.mjs";
import { writeSbom } from "./sbom.mjs";

/** @type {import("esbuild").BuildOptions} */
const NODE = { bundle: true, platform: "node", target: "node20", mainFields: ["module", "main"] };

/** @type {import("esbuild").BuildOptions} */
const MODULES = {
  ...NODE,
  format: "esm",
  splitting: true,
  // Bundled CommonJS packages still call `require` for Node's own modules.
  banner: {
    js: 'import { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
  },
};

const VENDORED = {
  "remark-mdx": ["default"],
  yaml: ["parseAllDocuments", "parseDocument"],
  "@secretlint/secretlint-rule-preset-recommend": ["rules"],
  openai: [],
};

/** Runs one review, so that V8's compiled code for it can be kept beside the bundle. */
function warmUp() {
  const cwd = mkdtempSync(join(tmpdir(), "spec-review-build-"));
  for (const name of ["session-store.md", "eval/e-feature-flags.md"])
    copyFileSync(join("fixtures", name), join(cwd, basename(name)));
  const env = { ...process.env, SPEC_REVIEW_BUILD_CACHE: "write", XDG_CACHE_HOME: cwd };
  try {
    execFileSync(
      process.execPath,
      [resolve("dist/cli.js"), ".", "--backend", "offline", "--fail-on", "never"],
      { cwd, env },
    );
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

rmSync("dist", { recursive: true, force: true });

const launcher = await build({
  ...NODE,
  entryPoints: ["src/cli/launch.ts"],
  outfile: "dist/cli.js",
  format: "cjs",
  banner: { js: "#!/usr/bin/env node" },
  metafile: true,
});
const cli = await build({
  ...NODE,
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/bundle.cjs",
  format: "cjs",
  // A command's code is still evaluated only when it is first imported.
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "moduleUrl" },
  // Large, and seldom needed.
  external: ["iconv-lite"],
  plugins: [vendored(VENDORED), lateChildProcess],
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
});
const entryPoints = Object.fromEntries(Object.keys(VENDORED).map((name) => [name, name]));
const vendor = await build({
  ...NODE,
  entryPoints,
  outdir: "dist/vendor",
  outExtension: { ".js": ".cjs" },
  format: "cjs",
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
});
// Pure ASCII loads as it is, with no decoding. esbuild escapes all but regular expressions.
for (const path of [cli, vendor].flatMap(({ metafile }) => Object.keys(metafile.outputs))) {
  writeFileSync(
    path,
    readFileSync(path, "utf8").replace(
      /[\u0080-\uffff]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    ),
  );
}
chmodSync("dist/cli.js", 0o755);
// Node starts a CommonJS executable sooner, so only the library and front ends are ES modules.
writeFileSync("dist/package.json", JSON.stringify({ type: "commonjs" }));

// The Action runs the CLI once, and needs none of the rest.
if (!process.argv.includes("--cli-only")) {
  const PATH = `${resolve("node_modules/.bin")}${delimiter}${process.env.PATH}`;
  execSync("tsc -p tsconfig.lib.json --emitDeclarationOnly", {
    stdio: "inherit",
    env: { ...process.env, PATH },
  });

  const manifest = JSON.parse(readFileSync("package.json", "utf8"));
  const library = await build({
    ...MODULES,
    entryPoints: ["src/index.ts"],
    outdir: "dist/lib",
    metafile: true,
    // iconv-lite is shared with the CLI, and the published types refer to the others.
    external: Object.keys(manifest.dependencies),
  });

  // The front ends are bundles of their own, so that they add nothing to the start of a review.
  const frontEnds = await build({
    ...MODULES,
    entryPoints: {
      server: "src/ui/server/serve.ts",
      terminal: "src/ui/terminal/show.tsx",
      open: "open",
    },
    outdir: "dist/ui",
    metafile: true,
    // Ink loads this only to debug itself.
    external: ["react-devtools-core"],
    define: { "process.env.NODE_ENV": '"production"', "process.env.DEV": '"false"' },
    minifyWhitespace: true,
  });
  // `open` looks for this script beside itself.
  copyFileSync("node_modules/open/xdg-open", "dist/ui/xdg-open");
  for (const folder of ["lib", "ui"])
    writeFileSync(`dist/${folder}/package.json`, JSON.stringify({ type: "module" }));
  warmUp();
  const packages = bundledPackages([
    launcher.metafile,
    library.metafile,
    cli.metafile,
    vendor.metafile,
    frontEnds.metafile,
    await buildPage(),
  ]);
  writeNotices("dist/THIRD-PARTY-NOTICES.txt", packages);
  writeSbom("dist/sbom.cdx.json", manifest, packages);
}
