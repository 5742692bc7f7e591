// Reviews a scratch copy of a sample spec with the rules alone, and shows what was added to it.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const folder = mkdtempSync(join(tmpdir(), "spec-review-demo-"));
const name = "session-store.md";
copyFileSync(join("fixtures", name), join(folder, name));

console.log(`$ spec-review ${name}\n`);
const args = [resolve("dist/cli.js"), name, "--backend", "offline", "--no-cache"];
const { status } = spawnSync(process.execPath, args, { cwd: folder, stdio: "inherit" });

console.log(`\nThe threads, as they now stand in ${join(folder, name)}:\n`);
readFileSync(join(folder, name), "utf8")
  .split("\n")
  .forEach((line, index) => {
    if (/^\s*> \*\*\[/.test(line)) console.log(`${String(index + 1).padStart(3)}  ${line}\n`);
  });
// A blocked gate is what the sample is there to show.
process.exitCode = status === 1 ? 0 : (status ?? 1);
