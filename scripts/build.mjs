// Builds the library (plain modules, with types) and the CLI (bundled, for a quick start).
import { execSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { build } from "esbuild";
import { writeNotices } from "./notices.mjs";

rmSync("dist", { recursive: true, force: true });

const PATH = `${resolve("node_modules/.bin")}${delimiter}${process.env.PATH}`;
execSync("tsc -p tsconfig.lib.json", { stdio: "inherit", env: { ...process.env, PATH } });

const cli = await build({
  entryPoints: { cli: "src/cli/main.ts" },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  metafile: true,
  // Bundled CommonJS packages still call `require` for Node's own modules.
  banner: {
    js: '#!/usr/bin/env node\nimport { createRequire as __createRequire } from "node:module";\nconst require = __createRequire(import.meta.url);',
  },
});
chmodSync("dist/cli.js", 0o755);
writeNotices("dist/THIRD-PARTY-NOTICES.txt", [cli.metafile]);
