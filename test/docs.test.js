import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { parseArgsStringToArgv } from "string-argv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { buildProgram } from "../src/cli/program.js";
import { review } from "../src/index.js";
import { validateConfig } from "../src/project/config-schema.js";
import { readAgentPrompt } from "../src/prompting/personas.js";
import { RULES } from "../src/rules/index.js";
import { HELP } from "../src/ui/terminal/keys.js";
import { PROJECT, workspace } from "./support/workspace.js";

const read = (path) => readFileSync(join(PROJECT, path), "utf8");
const README = read("README.md");
const PAGES = readdirSync(join(PROJECT, "docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const fences = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([\\s\\S]*?)^\`\`\``, "gm"))].map(
    ([, code]) => code,
  );
const commandsIn = (text) =>
  [...text.matchAll(/\bspec-review ([^#`\n]+)/g)].map(([, args]) => parseArgsStringToArgv(args));
const missingFrom = (page, names) => names.filter((name) => !read(page).includes(`\`${name}\``));

test("the demo runs the README's loop, shows its example, and says that its model is scripted", () => {
  const shown = execFileSync("npm", ["run", "--silent", "demo"], {
    cwd: PROJECT,
    encoding: "utf8",
    env: { ...process.env, SPEC_REVIEW_AGENT: "claude" },
  });
  expect(commandsIn(shown.match(/^\$ .*/gm).join("\n"))).toEqual(
    commandsIn(fences(README, "sh")[1]),
  );
  expect(shown).toContain(fences(README, "markdown")[0]);
  expect(shown).toMatch(/^No real model is used/);
});

test("the README's other ways to answer run in turn", async () => {
  const space = workspace({ "specs/003-export/spec.md": fences(README, "markdown")[0] });
  for (const args of commandsIn(fences(README, "sh")[2]).filter(([name]) => name !== "open"))
    expect((await space.run(args)).code).toBe(0);
  expect(space.threads("specs/003-export/spec.md")).toMatchObject([{ wontFix: true }]);
});

test("every command line in the docs and the skill is one that the program accepts", () => {
  const texts = ["README.md", "templates/SKILL.md", ...PAGES].map(read);
  const lines = texts
    .flatMap((text) => [...fences(text, "sh"), ...(text.match(/`spec-review [^`]+`/g) ?? [])])
    .flatMap(commandsIn);
  expect(lines.length).toBeGreaterThan(25);
  for (const args of lines.filter((each) => each.length > 1)) {
    const program = buildProgram(() => {});
    for (const command of program.commands) command.action(() => {});
    expect(() => program.parse(args, { from: "user" }), args.join(" ")).not.toThrow();
  }
});

test("the docs' configs are valid, and the library's example prints what it says", () => {
  const configs = PAGES.flatMap((page) =>
    fences(read(page).replace(/^````[\s\S]*?^````/gm, ""), "json"),
  ).filter((text) => !text.includes("lint-staged"));
  expect(configs.map((text) => validateConfig(JSON.parse(text), "docs"))).toHaveLength(3);
  const [code] = fences(read("docs/library.md"), "js");
  const space = workspace({ "doc.md": "Text.\n", "example.mjs": code });
  mkdirSync(space.path("node_modules"));
  symlinkSync(PROJECT, space.path("node_modules/spec-review"));
  const printed = execFileSync(process.execPath, ["example.mjs"], {
    cwd: space.dir,
    env: space.env,
    encoding: "utf8",
  });
  expect(printed.split("\n").filter(Boolean)).toEqual(
    [...code.matchAll(/\/\/ (.*)/g)].map(([, text]) => text),
  );
});

test("the docs' persona loads under its name, and no front matter reaches a model", async () => {
  const space = workspace({
    "doc.md": "Text.\n",
    "team/a.md": fences(read("docs/personas.md"), "markdown")[0],
    "spec-review.config.json": { personas: "team" },
  });
  expect((await space.run(["prompts", "doc.md", "--out", "p"])).stdout).toContain(
    "prompt-PrivacyReviewer.md",
  );
  const prompts = readdirSync(join(PROJECT, "agents")).map((name) =>
    readAgentPrompt(name.replace(".md", "")),
  );
  expect(prompts.filter((text) => /^---|name: /.test(text))).toEqual([]);
});

test("the docs name every report field, Action input and output, terminal key, page and rule count", async () => {
  const { report, file } = await workspace({ "doc.md": "Size is TBD.\n" }).json([
    "doc.md",
    "--dry-run",
  ]);
  const action = parse(read("action.yml"));
  expect(
    missingFrom(
      "docs/library.md",
      [report, file, file.threads[0], report.usage].flatMap(Object.keys),
    ),
  ).toEqual([]);
  expect(missingFrom("docs/ci.md", Object.keys({ ...action.inputs, ...action.outputs }))).toEqual(
    [],
  );
  expect(
    missingFrom(
      "docs/interactive.md",
      HELP.flatMap(([keys]) => keys.split(" ")),
    ),
  ).toEqual([]);
  expect(
    [...PAGES.map((page) => `(${page})`), `${RULES.length} rules`].filter(
      (text) => !README.includes(text),
    ),
  ).toEqual([]);
});

test("our own rules find nothing in our own docs", async () => {
  const report = await review(["README.md", "docs"], {
    cwd: PROJECT,
    env: {},
    dryRun: true,
    cache: false,
  });
  expect(
    report.files.flatMap(({ path, threads, warnings }) =>
      [...threads, ...warnings].map((each) => `${path}: ${each.comment ?? each.message}`),
    ),
  ).toEqual([]);
});

test("imports follow the order of the architecture page", () => {
  const layers = [...read("docs/architecture.md").matchAll(/^\| `(\w+)\/` \|/gm)].map(
    ([, name]) => name,
  );
  const layerOf = (path) => layers.indexOf(relative("src", path).split("/")[0]);
  const files = readdirSync(join(PROJECT, "src"), { recursive: true })
    .filter((name) => /\/.*\.tsx?$/.test(name))
    .map((name) => join("src", name));
  const wrong = files.flatMap((file) =>
    [...read(file).matchAll(/(?:from |import\()"(\.[^"]+)"/g)]
      .filter(([, target]) => layerOf(join(dirname(file), target)) > layerOf(file))
      .map(([, target]) => `${file} → ${target}`),
  );
  expect([layers.length, wrong]).toEqual([15, []]);
});

test("no file imports itself by way of others", () => {
  const files = readdirSync(join(PROJECT, "src"), { recursive: true }).filter((name) =>
    /\.tsx?$/.test(name),
  );
  const stem = (path) => path.replace(/\.\w+$/, "");
  const imports = new Map(
    files.map((name) => [
      stem(name),
      [...read(join("src", name)).matchAll(/(?:from |import\()"(\.[^"]+)"/g)].map(([, target]) =>
        stem(join(dirname(name), target)),
      ),
    ]),
  );
  const done = new Set();
  const circlesFrom = (file, trail) => {
    if (trail.includes(file)) return [[...trail.slice(trail.indexOf(file)), file].join(" → ")];
    if (done.has(file)) return [];
    done.add(file);
    return (imports.get(file) ?? []).flatMap((next) => circlesFrom(next, [...trail, file]));
  };
  expect([...imports.keys()].flatMap((file) => circlesFrom(file, []))).toEqual([]);
});
