// Reviews a scratch copy of a spec-kit feature with the rules alone, and shows what was added to it.
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const folder = mkdtempSync(join(tmpdir(), "spec-review-demo-"));
const feature = "specs/003-export";
cpSync("fixtures/layouts/spec-kit", folder, { recursive: true });

console.log(`$ spec-review ${feature}\n`);
const args = [resolve("dist/cli.js"), feature, "--backend", "offline", "--no-cache"];
const { status } = spawnSync(process.execPath, args, { cwd: folder, stdio: "inherit" });

const tasks = join(folder, feature, "tasks.md");
console.log(`\nThis is ${tasks} now:\n\n${readFileSync(tasks, "utf8")}`);
// A blocked gate is what the sample is there to show.
process.exitCode = status === 1 ? 0 : (status ?? 1);
