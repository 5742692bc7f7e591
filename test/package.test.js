import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import * as library from "../src/index.js";
import { projectCopy, workspace } from "./support/workspace.js";

test("the library exports these and no more", () => {
  expect(Object.keys(library).sort()).toEqual([
    "listThreads",
    "mergeComments",
    "review",
    "stripThreads",
  ]);
});

test("the library refuses an option that would quietly open the gate", async () => {
  await expect(library.review("doc.md", { failOn: "hihg", env: {} })).rejects.toThrow(
    /Choose from/,
  );
});

const USE_LIBRARY = `import { review } from "spec-review"; console.log((await review("doc.md", { env: {}, cache: false })).open.total)`;

// These fetch dependencies, so they run only where SPEC_REVIEW_INSTALL_TESTS asks for them.
test.skipIf(!process.env.SPEC_REVIEW_INSTALL_TESTS).each(["a tarball", "a git URL"])(
  "installed from %s, it reviews a document",
  { timeout: 600_000 },
  (source) => {
    const origin = projectCopy();
    const run = (cwd, command, ...args) =>
      execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });
    let spec = `git+file://${origin.dir}`;
    if (source === "a tarball") {
      run(origin.dir, "npm", "pack");
      spec = origin.path(readdirSync(origin.dir).find((name) => name.endsWith(".tgz")));
    } else {
      origin.git("init");
      origin.git("add", ".");
      origin.git("commit", "-m", "Copy");
    }
    const user = workspace({ "package.json": { private: true }, "doc.md": "The limit is TBD.\n" });
    run(user.dir, "npm", "install", "--prefer-offline", spec);
    const bin = user.path("node_modules/.bin/spec-review");
    run(user.dir, bin, "doc.md", "--no-cache", "--command", "node -p \"'[]'\"");
    expect(user.threads()).toMatchObject([{ rule: "placeholder" }]);
    expect(run(user.dir, "node", "--input-type=module", "-e", USE_LIBRARY)).toContain("1");
  },
);
