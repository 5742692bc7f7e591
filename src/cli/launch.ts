// The executable. It runs the bundle from V8's compiled code where the build left some for this
// version of Node, which spares parsing and compiling on every start.
import type { Script } from "node:vm";

// Importing a built-in as a module evaluates all its lazy parts, which takes longer than this whole file.
const require = (await import("node:module")).createRequire(import.meta.url);
const { readFileSync, writeFileSync } = require("node:fs") as typeof import("node:fs");
const vm = require("node:vm") as typeof import("node:vm");

const bundle = require.resolve("./bundle.cjs");
const compiled = `${bundle}.${process.version}-${process.platform}-${process.arch}.v8`;

function readCompiled(): Buffer | undefined {
  try {
    return readFileSync(compiled);
  } catch {
    return undefined;
  }
}

const script: Script = new vm.Script(
  `(function (require, moduleUrl, importModule) {${readFileSync(bundle, "latin1")}\n})`,
  { filename: bundle, cachedData: readCompiled() },
);
// Set by the build alone, for one run that warms up the code that a review needs.
if (process.env.SPEC_REVIEW_BUILD_CACHE === "write")
  process.on("exit", () => writeFileSync(compiled, script.createCachedData()));
script.runInThisContext()(
  require,
  import.meta.url,
  (name: string): Promise<unknown> => import(name),
);
