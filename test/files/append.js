// Appends a line to files in one write: append.js <line> <times> <file>...
// FAULT is "<step>:<signal>", or "<step>:<file>" for a save by an editor, just before that step.
// A step is a call that changes a folder or fills a file, by number or as "renameSync <name>".
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const [line, times, ...paths] = process.argv.slice(2);
const [at, fault] = (process.env.FAULT ?? "").split(":");
const { updateTexts } = await import("../../src/files/file.js");

let steps = 0;
for (const name of [
  "mkdirSync",
  "openSync",
  "writeFileSync",
  "renameSync",
  "rmSync",
  "rmdirSync",
]) {
  const original = fs[name];
  fs[name] = (...args) => {
    const isIdle =
      (name === "rmSync" && !fs.existsSync(args[0])) || (name === "openSync" && args[1] !== "wx");
    const label = `${name} ${String(args[0]).split("/").at(-1)}`;
    if (!isIdle && [String(++steps), label].includes(at) && !process.env.FAULTED) {
      process.env.FAULTED = "yes";
      if (fault.startsWith("SIG")) process.kill(process.pid, fault);
      else fs.appendFileSync(fault, "Saved.\n");
    }
    return original(...args);
  };
}
syncBuiltinESMExports();

try {
  for (let time = 0; time < Number(times); time++) {
    await updateTexts(paths, { cwd: process.cwd() }, (texts) => ({
      markdowns: texts.map((text) => `${text}${line}\n`),
    }));
  }
} catch (error) {
  console.error(`${error.name}: ${error.message}`);
  process.exitCode = 2;
}
