// A global install from a git URL runs `prepare` without the build tools, so fetch them first.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

if (!existsSync("node_modules/esbuild") || !existsSync("node_modules/typescript")) {
  execSync("npm ci --global=false --location=project --ignore-scripts --include=dev", {
    stdio: "inherit",
  });
}
await import("./build.mjs");
