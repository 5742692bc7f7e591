// Builds the CLI alone, in a folder of its own, from just the packages that it imports.
import { execFileSync, execSync } from "node:child_process";
import { appendFileSync, cpSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ACTION = fileURLToPath(new URL("../..", import.meta.url));
const IMPORT =
  /^(?:import|export) (?!type )(?:[^;"]*from )?"(.+)";|(?<!typeof )\bimport\(\s*"(.+?)"/gm;

/** @param {string} entry */
function packagesImportedBy(entry) {
  const packages = new Set();
  const files = new Set([entry]);
  for (const file of files) {
    for (const [, eager, lazy] of readFileSync(file, "utf8").matchAll(IMPORT)) {
      const name = eager ?? lazy ?? "";
      if (name.startsWith(".")) files.add(resolve(dirname(file), name.replace(/\.js$/, ".ts")));
      else packages.add(name.split("/", name.startsWith("@") ? 2 : 1).join("/"));
    }
  }
  return packages;
}

const temp = process.env.RUNNER_TEMP ?? tmpdir();
const cwd = mkdtempSync(join(temp, "spec-review-build-"));
for (const name of ["agents", "scripts", "src", "package-lock.json", "tsconfig.json"])
  cpSync(join(ACTION, name), join(cwd, name), { recursive: true });

const manifest = JSON.parse(readFileSync(join(ACTION, "package.json"), "utf8"));
const needed = packagesImportedBy(join(cwd, "src/cli/main.ts")).add("esbuild");
for (const kind of ["dependencies", "devDependencies"])
  manifest[kind] = Object.fromEntries(
    Object.entries(manifest[kind]).filter(([name]) => needed.has(name)),
  );
writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest));

// The lock file still fixes every version, and npm checks each download against it.
execSync("npm ci --ignore-scripts --include=dev --include=optional --no-audit --no-fund", {
  cwd,
  stdio: "inherit",
  env: { ...process.env, npm_config_cache: join(temp, "spec-review-npm") },
});
execFileSync(process.execPath, ["scripts/build.mjs", "--cli-only"], { cwd, stdio: "inherit" });
appendFileSync(process.env.GITHUB_OUTPUT ?? "", `cli=${join(cwd, "dist/cli.js")}\n`);
