import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, watch } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import lockfile from "proper-lockfile";
import { describe, expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { fakeOpenAi, never } from "../support/fake-openai.js";
import { add } from "../support/promises.js";
import { CLI, launch, until, workspace } from "../support/workspace.js";

const DOC = "# Sessions\n\nThe limit is TBD.\n";
const shell = (space, script) =>
  launch("bash", ["-c", script, "bash", process.execPath, CLI], { cwd: space.dir, env: space.env })
    .done;

describe("the lock", () => {
  test("twelve writers at once lose no thread, even behind a dead process's lock", async () => {
    const space = workspace({ "doc.md": DOC });
    const holder = `require("proper-lockfile").lockSync(process.argv[1], { lockfilePath: process.argv[2] }); process.kill(process.pid, "SIGKILL")`;
    spawnSync(process.execPath, ["-e", holder, space.path("doc.md"), space.path(".doc.md.lock")]);
    expect(space.has(".doc.md.lock")).toBe(true);
    const results = await Promise.all(
      Array.from({ length: 12 }, (_, index) =>
        space.run(["comment", "doc.md", "--anchor", "limit", `Note ${index}.`]),
      ),
    );
    expect(results.map(({ code }) => code)).toEqual(Array(12).fill(0));
    expect([space.threads().length, stripThreads(space.read()), readdirSync(space.dir)]).toEqual([
      12,
      DOC,
      ["doc.md"],
    ]);
  });

  test("a live holder is waited for, past the time when a dead one would be replaced", async () => {
    const space = workspace({ "doc.md": DOC });
    const release = await lockfile.lock(space.path("doc.md"), {
      lockfilePath: space.path(".doc.md.lock"),
      update: 1000,
    });
    const { done } = space.start(["doc.md"]);
    await sleep(7000);
    expect(space.read()).toBe(DOC);
    space.write("doc.md", `Mine.\n\n${DOC}`);
    await release();
    expect([(await done).code, stripThreads(space.read()), space.threads().length]).toEqual([
      0,
      `Mine.\n\n${DOC}`,
      1,
    ]);
  });
});

describe("SIGKILL", () => {
  test("at each step of a write leaves the old document or the new, and the next run tidies up", async () => {
    const old = `${DOC}\n${"Filler words here. ".repeat(15_000)}\n`;
    const reference = workspace({ "doc.md": old });
    await reference.run(["doc.md"]);
    const killed = [];
    for (const step of [1, 2, 3, 4, 5]) {
      const space = workspace({ "doc.md": old });
      const { child, done } = space.start(["doc.md"]);
      let events = 0;
      const watcher = watch(space.dir, () => ++events === step && child.kill("SIGKILL"));
      if ((await done).signal) killed.push(space);
      watcher.close();
      expect([old, reference.read()].includes(space.read())).toBe(true);
    }
    expect(killed.length).toBeGreaterThan(0);
    for (const { code } of await Promise.all(
      killed.map((space) => space.run(["comment", "doc.md", "--line", "1", "After."])),
    ))
      expect(code).toBe(0);
    expect(
      killed.flatMap(({ dir }) => readdirSync(dir)).filter((name) => name !== "doc.md"),
    ).toEqual([]);
  });

  test("does not make finished reviewers cost twice", async () => {
    const model = await fakeOpenAi(({ who }) =>
      who === "SecurityReviewer" ? never() : [add("Sessions", who)],
    );
    const space = workspace({ "doc.md": DOC });
    const { child, done } = space.start(["doc.md", "--concurrency", "1", ...model.flags]);
    const cached = () =>
      readdirSync(space.base, { recursive: true }).filter((name) => /^cache.*\w{62}$/.test(name));
    await until(() => model.calls.length === 4 && cached().length === 3);
    await sleep(100);
    child.kill("SIGKILL");
    await done;
    model.answer = () => [];
    expect(await space.json(["doc.md", ...model.flags])).toMatchObject({
      // The last reviewer, and the Grouper.
      report: { usage: { calls: 2 } },
      file: { changes: { added: 4 } },
    });
  });
});

test("a write that runs out of room leaves the original, and says why", async () => {
  const old = `${DOC}\n${"Filler. ".repeat(2000)}\n`;
  const space = workspace({ "doc.md": old });
  const { code, stderr } = await shell(space, 'ulimit -f 4; exec "$1" "$2" doc.md');
  expect([code, stderr, space.read(), readdirSync(space.dir)]).toEqual([
    2,
    expect.stringMatching(/^error: doc\.md: cannot write: .*size limit/),
    old,
    ["doc.md"],
  ]);
});

test("a read-only folder is refused by name", async () => {
  const space = workspace({ "docs/doc.md": DOC });
  chmodSync(space.path("docs"), 0o555);
  const { code, stderr } = await space.run(["docs/doc.md"]);
  chmodSync(space.path("docs"), 0o755);
  expect([code, stderr, space.read("docs/doc.md")]).toEqual([
    2,
    expect.stringContaining("docs/doc.md: its folder is read-only"),
    DOC,
  ]);
});

test("a closed pipe is quiet", async () => {
  const space = workspace({
    "doc.md": `Text.\n\n${"> **[LOW | A | OPEN]** Words, and more words.\n".repeat(5000)}`,
  });
  expect(await shell(space, 'set -o pipefail; "$1" "$2" status doc.md | head -1')).toMatchObject({
    code: 0,
    stderr: "",
  });
});

test.each([
  ["times out", ["--timeout", "2"]],
  ["is interrupted", []],
])("a command that %s leaves no process behind", async (_name, flags) => {
  const space = workspace({
    "doc.md": DOC,
    "agent.sh": "trap '' TERM INT\nsleep 300 &\necho $$ $! > pids\nwait\n",
  });
  const { child, done } = space.start([
    "doc.md",
    "--reviewers",
    "security",
    "--command",
    "bash agent.sh",
    ...flags,
  ]);
  const pids = await until(() => space.has("pids") && space.read("pids").trim());
  if (flags.length === 0) child.kill("SIGINT");
  expect((await done).code).toBe(flags.length === 0 ? 130 : 3);
  const living = () =>
    spawnSync("ps", ["-o", "stat=", "-p", pids.replace(" ", ",")], {
      encoding: "utf8",
    }).stdout.replace(/Z.*|\s/g, "");
  await until(() => living() === "");
});

describe("after a git merge", () => {
  async function merged(attributes) {
    const space = workspace({ "doc.md": DOC, ".gitattributes": attributes });
    space.git("init", "-b", "main");
    space.git("add", ".");
    space.git("commit", "-m", "Base");
    space.git("branch", "other");
    await space.run(["doc.md"]);
    space.git("commit", "-am", "Review");
    space.git("checkout", "other");
    await space.run(["doc.md"]);
    space.edit("OPEN", "RESOLVED");
    space.git("commit", "-am", "Review again");
    spawnSync(
      "git",
      ["-c", "user.name=t", "-c", "user.email=t@example.com", "merge", "main", "-m", "Merge"],
      { cwd: space.dir, env: space.env },
    );
    return space;
  }

  test("conflict markers are refused by name, but not an example of them", async () => {
    const space = await merged("");
    const conflicted = space.read();
    for (const command of ["review", "status", "strip"]) {
      expect(await space.run([command, "doc.md"])).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(/doc\.md: line 5 .*conflict marker/),
      });
    }
    space.write("example.md", `\`\`\`\n${conflicted}\`\`\`\n`);
    expect([space.read(), (await space.run(["example.md"])).code]).toEqual([conflicted, 0]);
  });

  test("duplicated threads list, resolve and strip, and a review keeps one", async () => {
    const space = await merged("*.md merge=union\n");
    const [{ id }, copy] = space.threads();
    expect([copy.id, stripThreads(space.read())]).toEqual([`${id}-2`, DOC]);
    await space.run(["resolve", "doc.md", id]);
    expect(space.threads().map(({ status }) => status)).toEqual(["RESOLVED", "RESOLVED"]);
    await space.run(["doc.md"]);
    expect(space.threads()).toMatchObject([{ id, status: "OPEN" }]);
  });
});

test.each(
  [
    ["size", "word ".repeat(2_200_000), /10 MB/],
    ["nested quotes", `${">".repeat(6000)} deep\n`, /100 levels/],
    [
      "nested lists",
      Array.from({ length: 150 }, (_, depth) => `${"  ".repeat(depth)}- a\n`).join(""),
      /100 levels/,
    ],
    ["cells", `| a |\n| - |\n${"|a|\n".repeat(300_000)}`, /table cells/],
    ["columns", `${"|a".repeat(2000)}\n${"|-".repeat(2000)}\n`, /1,000 columns/],
    ["threads", "> **[LOW | A | OPEN]** x\n".repeat(50_001), /50,000 threads/],
  ].map(([name, text, message]) => ({ name, text, message })),
)("past the limit on $name, a file is refused by name", async ({ text, message }) => {
  const space = workspace({ "doc.md": text });
  const { code, stderr } = await space.run(["doc.md"], {
    env: { NODE_OPTIONS: "--max-old-space-size=512" },
  });
  expect([code, stderr.startsWith("error: doc.md: "), stderr]).toEqual([
    2,
    true,
    expect.stringMatching(message),
  ]);
});

test("an unchanged document is not trusted once a file that it links to has gone", async () => {
  const space = workspace({ "doc.md": "See [b](b/b.md).\n", "b/b.md": "B.\n" });
  expect((await space.json(["doc.md"])).report.open.total).toBe(0);
  execFileSync("mv", [space.path("b"), space.path("c")]);
  const { file } = await space.json(["doc.md"]);
  expect((await space.json(["doc.md"])).file).toEqual({
    ...file,
    changes: { added: 0, reopened: 0, removed: 0 },
  });
  mkdirSync(space.path("b"));
  space.write("b/b.md", "B.\n");
  expect([file.changes.added, (await space.json(["doc.md"])).file.changes.removed]).toEqual([1, 1]);
});
