// The executable. It runs our bundles from V8's compiled code where the build left some for this
// version of Node, which spares parsing and compiling on every start.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";

/** Set by the build alone, for one run that warms up the code that a review needs. */
const isWarmUp = process.env.SPEC_REVIEW_BUILD_CACHE === "write";
const loaded = new Map<string, unknown>();

function readCompiled(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function load(name: string): unknown {
  if (!name.startsWith("./")) return require(name);
  if (loaded.has(name)) return loaded.get(name);
  const filename = join(__dirname, name);
  const compiled = `${filename}.${process.version}-${process.platform}-${process.arch}.v8`;
  const source = `(function (require, module, exports, moduleUrl, importModule) {${readFileSync(filename, "latin1")}\n})`;
  const script = new Script(source, { filename, cachedData: readCompiled(compiled) });
  if (isWarmUp) process.on("exit", () => writeFileSync(compiled, script.createCachedData()));
  const holder = { exports: {} };
  const importModule = (specifier: string): Promise<unknown> => import(specifier);
  script.runInThisContext()(
    load,
    holder,
    holder.exports,
    pathToFileURL(__filename).href,
    importModule,
  );
  loaded.set(name, holder.exports);
  return holder.exports;
}

load("./bundle.cjs");
if (isWarmUp) for (const name of ["openai", "yaml"]) load(`./vendor/${name}.cjs`);
