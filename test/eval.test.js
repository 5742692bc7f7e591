import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Exchange } from "../eval/exchange.js";
import { planFeature } from "../eval/plans.js";
import { formatPlanTable } from "../eval/table.js";
import { estimateTokens } from "../src/models/tokens.js";
import { resolveSettings } from "../src/project/settings.js";
import { add } from "./support/promises.js";
import { launch, PROJECT, workspace } from "./support/workspace.js";

test("eval scores recorded replies against an answer key", async () => {
  const others = ["Completeness", "Efficiency", "Maintainability"].map((name) => [
    `replies/a/comments-${name}Reviewer.json`,
    [],
  ]);
  const space = workspace({
    "set/a.md": "Tokens are stored.\n\nThey never expire.\n",
    "set/index.json": [1, 3].map((line) => ({ file: "a.md", lines: [line, line], kind: "gap" })),
    "replies/a/comments-SecurityReviewer.json": [
      add("Tokens"),
      add("words that are absent", "Lost."),
    ],
    ...Object.fromEntries(others),
  });
  const args = [
    "run",
    "--no-update-notifier",
    "eval",
    "--",
    "--set",
    space.path("set"),
    "--comments",
    space.path("replies"),
  ];
  const { stdout } = await launch("npm", args, { cwd: PROJECT, env: space.env }).done;
  expect(stdout).toMatch(
    /found +a\.md:1[\s\S]*MISSED a\.md:3[\s\S]*recall, by place +1 of 2[\s\S]*quotes that anchor +1 of 2/,
  );
});

const SET = {
  "set/a.md": "Tokens are stored.\n\nThey never expire.\n",
  "set/b.md": "Left out.\n",
  "set/index.json": [{ file: "a.md", lines: [3, 3], kind: "gap", what: "No expiry." }],
};
const TABLE =
  /baseline \| 1 of 1 \| 3 \| 67% \(2\/3\) \| 50% \(1\/2\) \| 33% \(1\/3\) \| 1\.00×.*\n\| default \| 1 of 1 \| 1 \| 100% \(1\/1\) \| 100% \(1\/1\) \| 0% \(0\/1\)/;

function evaluate(space, ...flags) {
  const args = [
    "run",
    "--no-update-notifier",
    "eval",
    "--",
    "--set",
    space.path("set"),
    "--only",
    "a",
    ...flags,
  ];
  return launch("npm", args, { cwd: PROJECT, env: space.env }).done;
}

/** A model whose judge leaves a finding out until it is asked again. */
function replyTo(prompt) {
  if (prompt.startsWith("review this spec")) return "Some prose.";
  if (prompt.includes("# You are Splitter")) {
    const points = [
      ["Add an expiry.", "HIGH"],
      ["No expiry is set.", null],
      ["Dull.", "CRITICAL"],
    ];
    return JSON.stringify({
      findings: points.map(([text, severity]) => ({ where: "", text, severity })),
    });
  }
  if (prompt.includes("# You are Judge")) {
    const verdicts = prompt.match(/^\{"n":.*/gm).map((line) => {
      const { n, finding } = JSON.parse(line);
      const real = finding.includes("expiry");
      return { n, known: Number(real), edit: real, block: real, defect: real ? "ttl" : "style" };
    });
    return JSON.stringify({ verdicts: verdicts.slice(prompt.includes("has 0 verdicts") ? 0 : 1) });
  }
  const comment = add("never expire", "Set an expiry.", {
    severity: "HIGH",
    reviewer: "SecurityReviewer",
  });
  return JSON.stringify({ comments: /# You are (Security|Panel)/.test(prompt) ? [comment] : [] });
}

const pendingIn = (stdout) => [...stdout.matchAll(/^pending (.*)/gm)].map(([, path]) => path);

/** Runs until nothing is pending, and gives each run's prompts and the last run's output. */
async function answerAll(run, reply) {
  const stages = [];
  while (stages.length < 8) {
    const { stdout } = await run();
    const paths = pendingIn(stdout);
    if (paths.length === 0) return { stages, stdout };
    stages.push(paths);
    for (const path of paths)
      writeFileSync(path.replace("prompt.md", "reply.txt"), reply(readFileSync(path, "utf8")));
  }
  throw new Error(`Still asking for ${stages.at(-1)}`);
}

/** The flags for a live model that gives these replies. */
async function liveModel(reply) {
  const server = createServer(async (request, response) => {
    const body = JSON.parse(Buffer.concat(await request.toArray()));
    const prompt = body.messages.map(({ content }) => content).join("\n");
    const message = { role: "assistant", content: reply(prompt, body) };
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ choices: [{ message, finish_reason: "stop" }] }));
  });
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => server.close());
  return ["--base-url", `http://127.0.0.1:${server.address().port}/v1`, "--model", "m"];
}

test("eval scores blind through an exchange folder, a stage at a time", async () => {
  const space = workspace(SET);
  const run = (...flags) => evaluate(space, "--exchange", space.path("x"), ...flags);
  const { stages, stdout } = await answerAll(run, replyTo);
  expect(stages[0].join()).toMatch(/x\/default\/SecurityReviewer\/a\.\w{6}\.prompt\.md/);
  expect(stages[0].join()).not.toMatch(/Splitter|Grouper|Judge|\/b\./);
  const [[judged], [repair]] = stages.slice(-2);
  expect(repair).toContain(judged.replace("prompt.md", "2-"));
  expect(readFileSync(judged, "utf8")).not.toMatch(/HIGH|CRITICAL|Reviewer|baseline|quick/);
  expect(stdout).toMatch(TABLE);

  const alone = await answerAll(() => run("--sources", "quick"), replyTo);
  expect(alone.stages.flat().filter((path) => !path.includes("/Judge/"))).toEqual([]);
  expect(alone.stdout.match(/^\| [a-z].*/gm)).toEqual(stdout.match(/^\| quick.*/gm));
  expect(await run("--sources", "quick,agent")).toMatchObject({
    code: 2,
    stderr: '--sources: there is no "agent". Choose from baseline, default, quick.\n',
  });
});

test("eval asks a live model, with no schema for the baseline", async () => {
  const unshaped = [];
  const model = await liveModel((prompt, body) => {
    if (!body.response_format) unshaped.push(prompt);
    return replyTo(prompt);
  });
  const { stdout } = await evaluate(workspace(SET), ...model);
  expect(stdout).toMatch(TABLE);
  expect(unshaped).toEqual([`review this spec and list the problems\n\n${SET["set/a.md"]}`]);
});

const asking = (...contents) =>
  contents.map((content, index) => ({ role: index % 2 ? "assistant" : "user", content }));

test("an exchange gives each prompt its own reply, in whatever order they are asked", async () => {
  const space = workspace();
  const prompts = [asking("one"), asking("two"), asking("one", "a", "?"), asking("one", "b", "?")];
  const first = new Exchange(space.dir);
  const ask = first.answerer("s", "a");
  for (const messages of prompts) await expect(ask("One", messages)).rejects.toThrow("pending");
  for (const [index, path] of [...first.pending.keys()].entries())
    writeFileSync(path.replace("prompt.md", "reply.txt"), `reply ${index}`);

  const answer = new Exchange(space.dir).answerer("s", "a");
  for (const index of [3, 1, 2, 0])
    expect(await answer("One", prompts[index])).toBe(`reply ${index}`);
  await expect(answer("One", asking("one, changed"))).rejects.toThrow("pending");
});

test("an exchange holds the Grouper back while a reviewer is pending", async () => {
  const space = workspace();
  const answer = new Exchange(space.dir).answerer("s", "a");
  for (const who of ["One", "Grouper"])
    await expect(answer(who, asking("text"))).rejects.toThrow("pending");
  expect(readdirSync(space.path("s"))).toEqual(["One"]);
});

test("serious defects are pooled from all sources, within each plan", () => {
  const outcome = (source, name, ...findings) => ({
    source,
    name,
    knownDefects: 1,
    findings: findings.map(([defect, block, severity]) => ({
      defect,
      block,
      severity,
      edit: block,
    })),
  });
  const table = formatPlanTable([
    outcome("x", "a", ["tie", false, "HIGH"], ["outvoted", true, "HIGH"], ["own", true, "LOW"]),
    outcome("y", "a", ["Tie", true, "LOW"], ["outvoted", false, "LOW"], ["outvoted", false, null]),
    outcome("x", "b"),
    outcome("y", "b", ["own", true, "CRITICAL"]),
  ]);
  expect(table.split("\n").slice(2)).toEqual([
    "| x |  |  |  | 67% (2/3) | 50% (1/2) | 50% (1/2) | 3 | 67% (2/3) | 0 | 0 of 2 |",
    "| y |  |  |  | 67% (2/3) | 50% (1/2) | 100% (1/1) | 4 | 50% (2/4) | 1 | 0 of 2 |",
  ]);
});

test.each([
  [".kiro/specs/save/tasks.md", ".kiro/specs/save/design.md", [".kiro/specs/save"]],
  ["save/save-impl.md", "save/save.md", ["save/save-impl.md", "save/save.md"]],
])("the feature of %s", async (plan, sibling, inputs) => {
  const space = workspace({ [plan]: "Do.\n", [sibling]: "Why.\n", "AGENTS.md": "Be kind.\n" });
  const settings = await resolveSettings({ cwd: space.dir, env: space.env });
  expect(planFeature({ plan }, settings)).toEqual({ inputs, documents: [plan, sibling] });
  expect(() => planFeature({ plan: "gone.md" }, settings)).toThrow("gone.md: it is not in");
});

const [PLAN, SPEC] = ["specs/001-save/tasks.md", "specs/001-save/spec.md"];

/** The product finds the caller only after a look-up; the agent finds it twice, and a race. */
function replyAboutPlan(prompt) {
  if (prompt.startsWith("review this plan")) return "Some prose.";
  const reply = JSON.stringify;
  if (prompt.includes("# You are Splitter")) {
    const points = [
      ["The caller does not wait.", null],
      ["See that caller again.", PLAN],
      ["There is a race.", SPEC],
    ];
    return reply({
      findings: points.map(([text, file]) => ({ file, where: "", text, severity: "HIGH" })),
    });
  }
  if (prompt.includes("# You are Judge")) {
    const verdicts = prompt.match(/^\{"n":.*/gm).map((line) => {
      const { n, finding } = JSON.parse(line);
      const [defect = "style"] = /caller|\brace/.exec(finding) ?? [];
      const real = defect !== "style";
      return { n, known: Number(defect === "caller"), edit: real, block: real, defect };
    });
    return reply({ verdicts });
  }
  if (prompt.includes("# You are Grouper")) return reply({ groups: [] });
  if (!prompt.includes("# The repository")) return reply({ comments: [] });
  if (!prompt.includes("process.exit(0)"))
    return reply({ comments: [], lookups: [{ read: "bin.js" }] });
  const evidence = [{ path: "bin.js", quote: "process.exit(0)" }];
  const more = { evidence, reviewer: "CodebaseReviewer", severity: "MEDIUM" };
  return reply({ comments: [add("asynchronous", "A caller exits first.", more)] });
}

/** A repository whose plan is one commit old, and a way to score that plan. */
function planWorkspace() {
  const space = workspace({
    [`o+tiny/${PLAN}`]: "# Saving\n\nMake it asynchronous, and test it.\n",
    [`o+tiny/${SPEC}`]: "# Saving\n\nThe size limit is TBD.\n",
    "o+tiny/bin.js": "write();\nprocess.exit(0);\n",
  });
  const git = (...args) => space.git("-C", "o+tiny", ...args);
  git("init");
  git("add", ".");
  git("commit", "-m", "Plan");
  const defect = { file: PLAN, severity: "HIGH", what: "It is lost.", evidence: ["bin.js:2"] };
  const commit = git("rev-parse", "HEAD");
  space.write("plans.json", [{ repo: "o/tiny", commit, plan: PLAN, defects: [defect, defect] }]);
  git("rm", "bin.js");
  git("commit", "-m", "Later");
  const args = [
    "run",
    "--no-update-notifier",
    "eval",
    "--",
    "--plans",
    space.path("plans.json"),
    "--repos",
    space.dir,
  ];
  const env = { ...space.env, TMPDIR: space.base };
  const run = (...flags) => launch("npm", [...args, ...flags], { cwd: PROJECT, env }).done;
  return { space, run };
}

test("eval scores a plan's whole feature at its commit, beside an agent", async () => {
  const { space, run } = planWorkspace();
  const { stages, stdout } = await answerAll(
    () => run("--exchange", space.path("x")),
    replyAboutPlan,
  );
  const asked = stages.flat();
  const textOf = (pattern, ending = "prompt.md") =>
    readFileSync(asked.find((path) => pattern.test(path)).replace("prompt.md", ending), "utf8");
  expect(textOf(/x\/agent\/Agent\//)).toMatch(
    /^review this plan against the code\n\nPlan: specs\S+tasks\.md\nRepository: \S+eval\/tiny-\w{6}\n$/,
  );
  const news = textOf(/x\/code\/CodebaseReviewer.*\.2-/, "new.md");
  expect(news).toContain("process.exit(0)");
  expect(news).not.toContain("# You are");

  const judged = textOf(/Judge/);
  expect(judged).toMatch(/spec-review-eval[\s\S]*The size limit[\s\S]*It is lost\. See bin\.js:2/);
  expect(judged).not.toMatch(/Evidence:|HIGH|MEDIUM|Reviewer|quick|agent/);
  const files = judged.match(/^\{"n":.*/gm).map((line) => JSON.parse(line).file);
  expect(files.sort()).toEqual([...Array(3).fill(SPEC), ...Array(4).fill(PLAN)]);

  expect(stdout).toContain(
    "| agent |  |  |  | 100% (2/2) | 100% (2/2) | 100% (3/3) | 3 | 100% (3/3) | 1 | 1 of 2 |",
  );
  for (const source of ["code", "quick-code"]) {
    const cells = stdout.match(new RegExp(`^\\| ${source} .*`, "m"))[0].split(" | ");
    expect(cells.slice(4).join()).toBe("50% (1/2),0% (0/1),-,2,50% (1/2),0,1 of 2 |");
    const [calls, all, last] = cells.slice(1, 4).map((cell) => Number(cell.replace(",", "")));
    const prompts = asked.filter((path) => path.includes(`/x/${source}/`));
    const tokensOf = (paths) => estimateTokens(paths.map((path) => readFileSync(path)).join(""));
    const isLast = (path) =>
      !prompts.some((other) => other.includes(path.replace("prompt.md", "2-")));
    expect(calls).toBe(prompts.length);
    expect(all / tokensOf(prompts)).toBeCloseTo(1, 1);
    expect(last / tokensOf(prompts.filter(isLast))).toBeCloseTo(1, 1);
  }
});

test("runs at once share one checkout, and none deletes it", async () => {
  const { space, run } = planWorkspace();
  const start = () => run("--exchange", space.path("x"), "--only", "tiny-*");
  const [first, second] = await Promise.all([start(), start()]);
  expect(first).toMatchObject({ code: 1, stderr: "", stdout: second.stdout });
  const checkouts = readdirSync(join(space.base, "spec-review-eval"));
  expect(checkouts).toHaveLength(1);

  const notes = join(space.base, "spec-review-eval", checkouts[0], "notes.txt");
  writeFileSync(notes, "Mine.");
  const { code, stderr } = await start();
  expect([code, readFileSync(notes, "utf8")]).toEqual([2, "Mine."]);
  expect(stderr).toMatch(/tiny-\w{6}: it is not a clean checkout/);
});

test("with a live model, eval leaves the agent out and says so", async () => {
  const { run } = planWorkspace();
  const model = await liveModel(replyAboutPlan);
  const { stdout } = await run(...model);
  expect(stdout).toContain("The agent is left out");
  expect(stdout.match(/^\| [a-z][\w-]*/gm)).toEqual(["| code", "| quick-code"]);
  expect((await run(...model, "--sources", "agent")).code).toBe(2);
});
