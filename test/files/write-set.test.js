import * as fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { readCompanion, readText, updateTexts } from "../../src/files/file.js";
import { launch, PROJECT, until, workspace } from "../support/workspace.js";

const OLD = { "a.md": "A.\n", "sub/b.md": "B.\n", "c.md": "C.\n" };
const NAMES = Object.keys(OLD);
const NEW = Object.fromEntries(NAMES.map((name) => [name, `${OLD[name]}New.\n`]));
const TSX = pathToFileURL(join(PROJECT, "node_modules/tsx/dist/loader.mjs")).href;
const APPEND = ["--import", TSX, join(PROJECT, "test/files/append.js")];
const STAGED_B = "sub/.b.md.spec-review-new";
const RECORD_B = "sub/.b.md.spec-review-set";
const BEFORE_B = "renameSync .b.md.spec-review-new";

const append = (space, args, FAULT = "") =>
  launch(process.execPath, [...APPEND, ...args], { cwd: space.dir, env: { ...space.env, FAULT } });
const entries = ({ dir }) =>
  fs.readdirSync(dir, { recursive: true }).filter((name) => name !== "sub");
const texts = (space) => Object.fromEntries(NAMES.map((name) => [name, space.read(name)]));
const extras = (space) => entries(space).filter((name) => !NAMES.includes(name));
const read = (space, name) => readText(name, { cwd: space.dir });
const update = (space, names, change) =>
  updateTexts(names, { cwd: space.dir }, (each) => ({ markdowns: change(each) }));
const addLine = (each) => each.map((text) => `${text}New.\n`);

/** Saves waiting five seconds for a dead process's locks. */
function ageLocks(space) {
  for (const name of entries(space).filter((each) => each.endsWith(".lock")))
    fs.utimesSync(space.path(name), 1, 1);
  return space;
}

/** The same project in another place. */
function copyOf(space) {
  const copy = workspace();
  fs.cpSync(space.dir, copy.dir, { recursive: true });
  return ageLocks(copy);
}

async function killedAt(step, space = workspace(OLD), names = NAMES) {
  const { signal } = await append(space, ["New.", "1", ...names], `${step}:SIGKILL`).done;
  return signal ? ageLocks(space) : undefined;
}

test("after a kill at any step and a move, reading any file gives all the old or all the new", async () => {
  const outcomes = new Set();
  for (let step = 1; ; step++) {
    const killed = await killedAt(step);
    if (!killed) break;
    const replaced = NAMES.filter((name) => killed.read(name) === NEW[name]).length;
    const expected = replaced > 0 ? NEW : OLD;
    outcomes.add(replaced);
    for (const name of NAMES) {
      const space = copyOf(killed);
      expect([step, (await read(space, name)).text, texts(space)]).toEqual([
        step,
        expected[name],
        expected,
      ]);
      expect(extras(space).filter((each) => each.endsWith("-new"))).toEqual([]);
      if (replaced === 1 || replaced === 2) expect(extras(space)).toEqual([]);
      for (const other of NAMES) await read(space, other);
      expect(extras(space).filter((each) => !each.endsWith(".lock"))).toEqual([]);
      await update(space, NAMES, addLine);
      expect(extras(space)).toEqual([]);
    }
  }
  expect([...outcomes]).toEqual([0, 1, 2, 3]);
});

test.each([
  ["undoing", "renameSync .a.md.spec-review-new", "rmSync .b.md.spec-review-new", OLD],
  ["undoing", "renameSync .a.md.spec-review-new", "rmSync .a.md.spec-review-new", OLD],
  ["finishing", BEFORE_B, "renameSync .c.md.spec-review-new", NEW],
])("a second kill while %s (%s, %s) is recovered too", async (_name, first, second, expected) => {
  const space = await killedAt(second, await killedAt(first));
  await read(space, "sub/b.md");
  expect([texts(space), extras(space)]).toEqual([expected, []]);
});

test("a command, a link, a companion and a write each recover the set", async () => {
  const killed = await killedAt(BEFORE_B);
  for (const use of [
    (space) => space.run(["status", "c.md"]),
    (space) => readCompanion("c.md", { cwd: space.dir }),
    (space) => update(space, ["c.md", "a.md"], (each) => each),
    (space) => {
      fs.symlinkSync(space.path("c.md"), join(space.base, "link.md"));
      return read(space, "../link.md");
    },
  ]) {
    const space = copyOf(killed);
    await use(space);
    expect([texts(space), extras(space)]).toEqual([NEW, []]);
  }
});

test("an edit after the kill is kept, and so is the staged text", async () => {
  const space = await killedAt(BEFORE_B);
  space.write("sub/b.md", "Mine.\n");
  for (const name of NAMES) {
    expect(await space.run(["status", name])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(
        /sub\/b\.md: .*changed since.*sub\/\.b\.md\.spec-review-new.*delete/,
      ),
    });
  }
  expect([space.read("sub/b.md"), space.read(STAGED_B)]).toEqual(["Mine.\n", NEW["sub/b.md"]]);
  fs.rmSync(space.path(STAGED_B));
  await read(space, "a.md");
  expect([texts(space), extras(space)]).toEqual([{ ...NEW, "sub/b.md": "Mine.\n" }, []]);
});

test.each([
  ["an edit when nothing was replaced", "renameSync .a.md.spec-review-new", "Mine.\n"],
  ["restoring what was replaced", BEFORE_B, OLD["a.md"]],
])("%s leaves the others old", async (_name, step, text) => {
  const space = await killedAt(step);
  space.write("a.md", text);
  await read(space, "c.md");
  expect([texts(space), extras(space)]).toEqual([{ ...OLD, "a.md": text }, []]);
});

test("a damaged record or staged text replaces nothing", async () => {
  const killed = await killedAt(BEFORE_B);
  const record = JSON.parse(killed.read(RECORD_B));
  const damages = ["", "{", "null", { ...record, files: 1 }, { ...record, files: [1] }];
  for (const damage of [
    ...damages.map((content) => (space) => space.write(RECORD_B, content)),
    (space) => space.write(STAGED_B, "B"),
    (space) => {
      fs.renameSync(space.path(STAGED_B), join(space.base, "outside"));
      fs.symlinkSync(join(space.base, "outside"), space.path(STAGED_B));
    },
  ]) {
    const space = copyOf(killed);
    damage(space);
    await expect(read(space, "sub/b.md")).rejects.toThrow(/^sub\/b\.md: .*damaged.*delete/);
    fs.rmSync(space.path(STAGED_B));
    expect([(await read(space, "sub/b.md")).text, space.has(RECORD_B)]).toEqual(["B.\n", false]);
  }
});

test("a record has no say over a file whose own record does not agree", async () => {
  const space = await killedAt(BEFORE_B);
  const left = extras(space);
  const files = ["other.md", ...NAMES, "gone/x.md", "a.md/x", "\0", "", 7];
  space.write("other.md", "Other.\n");
  space.write(".other.md.spec-review-set", { id: "another", files, before: "", after: "" });
  await read(space, "other.md");
  expect([space.read("c.md"), extras(space).sort()]).toEqual([
    "C.\n",
    [...left, "other.md"].sort(),
  ]);
});

test("a reader waits for a live writer", async () => {
  const space = workspace(OLD);
  const { child, done } = append(space, ["New.", "1", ...NAMES], `${BEFORE_B}:SIGSTOP`);
  await until(() => space.read("a.md") === NEW["a.md"]);
  const reading = read(space, "c.md");
  const resume = setInterval(() => child.kill("SIGCONT"), 100);
  const { code } = await done;
  clearInterval(resume);
  expect([(await reading).text, code, extras(space)]).toEqual([NEW["c.md"], 0, []]);
});

test("writers of overlapping sets, named in opposite orders, lose nothing", async () => {
  const space = workspace(OLD);
  const results = await Promise.all([
    append(space, ["One.", "25", "a.md", "sub/b.md", "c.md"]).done,
    append(space, ["Two.", "25", "c.md", "sub/b.md"]).done,
  ]);
  const count = (name, line) => space.read(name).split(line).length - 1;
  expect(results).toMatchObject([{ code: 0 }, { code: 0 }]);
  expect(NAMES.map((name) => [count(name, "One."), count(name, "Two.")])).toEqual([
    [25, 0],
    [25, 25],
    [25, 25],
  ]);
  expect([space.read("c.md").slice(1), extras(space)]).toEqual([
    space.read("sub/b.md").slice(1),
    [],
  ]);
});

test("locks are taken in one order, however the files are named", async () => {
  const space = await killedAt(2, workspace(OLD), ["c.md", "a.md"]);
  expect(extras(space)).toEqual([".a.md.lock"]);
});

test("a transform is never given half of another write", async () => {
  const space = workspace(OLD);
  const seen = [];
  const updating = update(space, NAMES, (each) => {
    seen.push(each);
    return each;
  });
  // The first file has been read by now, and the others have not.
  for (const name of NAMES) space.write(name, NEW[name]);
  await updating;
  expect(seen).toEqual([Object.values(NEW)]);
});

test("a save while the texts are staged is built on", async () => {
  const space = workspace(OLD);
  await append(space, ["New.", "1", ...NAMES], "openSync .c.md.spec-review-new:a.md").done;
  expect([texts(space), extras(space)]).toEqual([{ ...NEW, "a.md": "A.\nSaved.\nNew.\n" }, []]);
});

test("a save of a file that was only read runs the transform again, under the locks it then needs", async () => {
  const space = workspace(OLD);
  const locks = [];
  await update(space, NAMES, ([a, b, c]) => {
    locks.push(extras(space).sort());
    if (locks.length < 3) space.write("c.md", `Save ${locks.length}.\n`);
    return [`${a}${c}`, locks.length > 1 ? `${b}${c}` : b, c];
  });
  expect([locks, Object.values(texts(space))]).toEqual([
    [[], [".a.md.lock"], [".a.md.lock", "sub/.b.md.lock"]],
    ["A.\nSave 2.\n", "B.\nSave 2.\n", "Save 2.\n"],
  ]);
});

test("a file that never rests is named", async () => {
  const space = workspace(OLD);
  const updating = update(space, NAMES, (each) => {
    fs.appendFileSync(space.path("c.md"), "More.\n");
    return addLine(each);
  });
  await expect(updating).rejects.toThrow(/^c\.md: it keeps changing/);
  expect([space.read("a.md"), extras(space)]).toEqual(["A.\n", []]);
});

test("no room for the last file changes none", async () => {
  const old = { ...OLD, "c.md": "Filler. ".repeat(20_000) };
  const space = workspace(old);
  const { stderr } = await launch(
    "bash",
    ["-c", 'ulimit -f 100; exec "$@"', "bash", process.execPath, ...APPEND, "New.", "1", ...NAMES],
    { cwd: space.dir, env: space.env },
  ).done;
  expect(stderr).toMatch(/^UserError: .*c\.md: cannot write: .*size limit/);
  expect([texts(space), extras(space)]).toEqual([old, []]);
});

test("one file that is read-only or would be too large changes none", async () => {
  const space = workspace(OLD);
  await expect(update(space, NAMES, () => ["x", "y", "z".repeat(11_000_000)])).rejects.toThrow(
    /^c\.md: with these changes/,
  );
  fs.chmodSync(space.path("c.md"), 0o444);
  await expect(update(space, NAMES, addLine)).rejects.toThrow(/^c\.md: the file is read-only/);
  expect([texts(space), extras(space)]).toEqual([OLD, []]);
});

test("each file keeps its encoding, mode and link, even when long names share a lock", async () => {
  const [one, two] = [1, 2].map((number) => `${"long".repeat(60)}${number}.md`);
  const space = workspace({ [one]: Buffer.from("\ufeffÉ\n", "utf16le"), [two]: "Two.\n" });
  fs.chmodSync(space.path(two), 0o640);
  fs.symlinkSync(two, space.path("link.md"));
  await update(space, [one, "link.md", two], addLine);
  expect([
    space.bytes(one).toString("utf16le"),
    space.read(two),
    fs.statSync(space.path(two)).mode & 0o777,
    fs.readlinkSync(space.path("link.md")),
    entries(space).length,
  ]).toEqual(["\ufeffÉ\nNew.\n", "Two.\nNew.\n", 0o640, two, 3]);
  await expect(update(space, [two, "link.md"], () => ["x", "y"])).rejects.toThrow(
    /^link\.md: this is the same file/,
  );
});
