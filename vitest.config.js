import { defineConfig } from "vitest/config";

/** Sweeps, installs and large cases, and all that needs a browser, a terminal or a whole pull request. */
const SLOW = [
  "test/**/*{properties,fuzz,real}.test.js",
  "test/{eval,package,decide-prompts}.test.js",
  "test/{files,github,ui}/*.test.js",
  "test/markdown/pieces.test.js",
  "test/models/{cuts,network,providers,windows}.test.js",
  "test/project/{large-feature,parse-once}.test.js",
  "test/threads/{renderers,shared-data}.test.js",
];

export default defineConfig({
  test: {
    // Only a guard against hangs: the checks on outside data take minutes on a slow machine.
    testTimeout: 900_000,
    hookTimeout: 120_000,
    // Tests share no state, and loading the source anew for each file would cost a fifth of the run.
    isolate: false,
    maxWorkers: 3,
    projects: [
      { extends: true, test: { name: "quick", include: ["test/**/*.test.js"], exclude: SLOW } },
      { extends: true, test: { name: "slow", include: SLOW } },
    ],
  },
});
