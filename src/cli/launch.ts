// The executable. It runs the bundle from V8's compiled code where the build left some for this
// version of Node, which spares parsing and compiling on every start.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

const bundle = join(__dirname, "bundle.cjs");
const compiled = `${bundle}.${process.version}-${process.platform}-${process.arch}.v8`;

function readCompiled(): Buffer | undefined {
  try {
    return readFileSync(compiled);
  } catch {
    return undefined;
  }
}

const script = new Script(
  `(function (require, moduleUrl, importModule) {${readFileSync(bundle, "latin1")}\n})`,
  { filename: bundle, cachedData: readCompiled() },
);
// Set by the build alone, for one run that warms up the code that a review needs.
if (process.env.SPEC_REVIEW_BUILD_CACHE === "write")
  process.on("exit", () => writeFileSync(compiled, script.createCachedData()));
script.runInThisContext()(
  require,
  pathToFileURL(__filename).href,
  (name: string): Promise<unknown> => import(name),
);
