/**
 * Leaves large packages out of the bundle, for files of their own in `vendor/`. Those that the
 * source must import statically, since synchronous functions need them, load on their first use.
 * @param {Record<string, string[]>} packages For each, the names that are imported statically.
 * @returns {import("esbuild").Plugin}
 */
export function vendored(packages) {
  return {
    name: "vendored",
    setup(build) {
      build.onResolve(
        { filter: new RegExp(`^(?:${Object.keys(packages).join("|")})$`) },
        ({ path, kind }) =>
          kind === "import-statement" && packages[path]?.length
            ? { path, namespace: "lazy" }
            : { path, namespace: "eager" },
      );
      build.onResolve({ filter: /^\.\/vendor\/.*\.cjs$/ }, ({ path }) => ({
        path,
        external: true,
      }));
      build.onLoad({ filter: /./, namespace: "eager" }, ({ path }) => ({
        contents: `export default require("./vendor/${path}.cjs").default;`,
      }));
      build.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
        contents: (packages[path] ?? [])
          .map((name) => {
            const value = `require("./vendor/${path}.cjs").${name}`;
            // A default import gets all of `module.exports`, so it is a function and no getter.
            return name === "default"
              ? `module.exports = function (...args) { return ${value}.apply(this, args); };`
              : `Object.defineProperty(exports, "${name}", { get: () => ${value} });`;
          })
          .join("\n"),
      }));
    },
  };
}

/**
 * `node:child_process` brings in the network stack, and most runs start no process.
 * @type {import("esbuild").Plugin}
 */
export const lateChildProcess = {
  name: "late-child-process",
  setup(build) {
    build.onResolve({ filter: /^node:child_process$/ }, ({ path }) => ({
      path,
      namespace: "late",
    }));
    build.onLoad({ filter: /./, namespace: "late" }, () => ({
      contents: ["spawn", "spawnSync"]
        .map(
          (name) =>
            `export const ${name} = (...args) => require("child_process").${name}(...args);`,
        )
        .join("\n"),
    }));
  },
};
