// Loaded into the CLI with `--require`. At exit it prints how often files were looked at or read.
const fs = require("node:fs");

let calls = 0;
const counted =
  (real) =>
  (...args) => {
    calls++;
    return real(...args);
  };

for (const name of ["statSync", "existsSync", "readFileSync", "readdirSync"])
  fs[name] = counted(fs[name]);
fs.realpathSync.native = counted(fs.realpathSync.native);
process.on("exit", () => fs.writeSync(2, String(calls)));
