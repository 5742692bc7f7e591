// Stand-ins for the agents' CLIs, on a PATH that holds nothing else, so no real one can start.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const DOC = "# Reports\n\nThe job writes each report to the shared bucket.\n";
export const REPLY = {
  comments: [
    {
      action: "add",
      severity: "HIGH",
      confidence: "high",
      line: 3,
      anchor: "the shared bucket",
      comment: "Any tenant can read the reports of the others.",
    },
  ],
};

/** `programs` maps a name to what it prints and its exit status. */
export function standIns(space, programs) {
  const bin = join(space.base, "bin");
  const log = join(space.base, "calls.jsonl");
  mkdirSync(bin);
  for (const [name, { stdout = "", stderr = "", code = 0 }] of Object.entries(programs)) {
    const script = `#!${process.execPath}
const fs = require("node:fs");
const args = process.argv.slice(2);
if (args[0] === "debug") console.log('{"models":[{"slug":"small"}]}');
else {
  const call = { args, cwd: process.cwd(), files: fs.readdirSync("."), input: fs.readFileSync(0, "utf8") };
  fs.appendFileSync(${JSON.stringify(log)}, JSON.stringify(call) + "\\n");
  process.stdout.write(${JSON.stringify(stdout)});
  process.stderr.write(${JSON.stringify(stderr)});
  process.exitCode = ${code};
}`;
    writeFileSync(join(bin, name), script, { mode: 0o755 });
  }
  space.env.PATH = bin;
  return () =>
    existsSync(log)
      ? readFileSync(log, "utf8")
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line))
      : [];
}
