import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.js"],
    // Only a guard against hangs: the checks on outside data take minutes on a slow machine.
    testTimeout: 900_000,
    hookTimeout: 120_000,
    // Tests share no state, and loading the source anew for each file would cost a fifth of the run.
    isolate: false,
    maxWorkers: 3,
  },
});
