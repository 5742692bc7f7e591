import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { fakeGitHub } from "./fake-github.js";
import { CLI, launch, PROJECT, workspace } from "./workspace.js";

const ACTION = parse(readFileSync(join(PROJECT, "action.yml"), "utf8"));

/** A repository with a bare remote and one open pull request, and a runner for action.yml. */
export async function pullRequest(baseFiles) {
  const space = workspace({ "README.txt": "", ...baseFiles });
  const remote = join(space.base, "remote.git");
  const commit = (message) => {
    space.git("add", "--all", "--force");
    space.git("commit", "--allow-empty", "-m", message);
  };
  space.git("init", "--bare", remote);
  space.git("init", "-b", "main");
  space.git("remote", "add", "origin", remote);
  commit("Base");
  space.git("push", "origin", "main");
  space.git("checkout", "-b", "feature");
  const onRemote = (...args) => space.git("--git-dir", remote, ...args);
  const hub = await fakeGitHub(() =>
    onRemote("diff", "--name-only", "-z", "main...feature")
      .split("\0")
      .filter(Boolean)
      .map((filename) => ({ filename, patch: onRemote("diff", "main...feature", "--", filename) })),
  );

  function push(files, message = "Change") {
    for (const [name, content] of Object.entries(files)) space.write(name, content);
    commit(message);
    space.git("push", "origin", "feature");
  }

  /**
   * Each run is a fresh runner with no cache, and a checkout of the merge commit. The first step
   * runs only with `shortcut`, and the build, which installs packages, only with `actionPath`.
   */
  async function run(
    inputs = {},
    {
      headRepository = "team/specs",
      actionPath,
      eventName = "pull_request",
      shortcut = Boolean(actionPath),
      isShallow = !shortcut,
      isSparse = false,
      env: more,
    } = {},
  ) {
    const temp = mkdtempSync(join(space.base, "runner-"));
    const [base, head] = [onRemote("rev-parse", "main"), onRemote("rev-parse", "feature")];
    onRemote(
      "update-ref",
      "refs/heads/merge",
      onRemote(
        "commit-tree",
        onRemote("merge-tree", "--write-tree", base, head),
        "-p",
        base,
        "-p",
        head,
        "-m",
        "Merge",
      ),
    );
    execFileSync("git", [
      "clone",
      "--quiet",
      ...(isShallow ? ["--depth=1"] : []),
      ...(isSparse ? ["--sparse", "--filter=blob:none"] : []),
      "--branch=merge",
      `file://${remote}`,
      join(temp, "work"),
    ]);
    const files = {
      GITHUB_EVENT_PATH: join(temp, "event"),
      GITHUB_OUTPUT: join(temp, "output"),
      GITHUB_STEP_SUMMARY: join(temp, "summary"),
    };
    for (const path of Object.values(files)) writeFileSync(path, "");
    const event = {
      pull_request: {
        number: 7,
        base: { sha: base, ref: "main" },
        head: { sha: head, ref: "feature", repo: { full_name: headRepository } },
      },
    };
    writeFileSync(
      files.GITHUB_EVENT_PATH,
      JSON.stringify(
        eventName === "merge_group" ? { merge_group: { base_sha: base, head_sha: head } } : event,
      ),
    );
    const env = {
      ...space.env,
      ...files,
      GITHUB_ACTIONS: "true",
      GITHUB_EVENT_NAME: eventName,
      GITHUB_REPOSITORY: "team/specs",
      GITHUB_API_URL: hub.url,
      GITHUB_WORKSPACE: join(temp, "work"),
      GITHUB_ACTION_PATH: actionPath ?? PROJECT,
      RUNNER_TEMP: temp,
      XDG_CACHE_HOME: join(temp, "cache"),
      ...more,
    };
    const outputs = { build: { cli: CLI } };
    const lookUp = (expression) => {
      const [scope, name, , output] = expression.split(".");
      if (scope === "inputs") return inputs[name] ?? evaluate(ACTION.inputs[name].default ?? "");
      return expression === "github.token" ? "test-token-1" : (outputs[name]?.[output] ?? "");
    };
    const evaluate = (text) =>
      String(text).replace(
        /\$\{\{ (.*?) \}\}/g,
        (_, expression) => expression.split(" || ").map(lookUp).find(Boolean) ?? "",
      );
    const holds = (condition) => {
      const [, expression, value] = /^(\S+) != '(\w+)'$/.exec(condition);
      return lookUp(expression) !== value;
    };

    let result;
    const wanted = { shortcut, build: actionPath, review: true };
    const ran = [];
    for (const step of ACTION.runs.steps.filter(({ id }) => wanted[id])) {
      if (step.if && !holds(step.if)) continue;
      ran.push(step.id);
      writeFileSync(files.GITHUB_OUTPUT, "");
      const stepEnv = Object.fromEntries(
        Object.entries(step.env ?? {}).map(([name, value]) => [name, evaluate(value)]),
      );
      const machine = step.id === "build" ? process.env : {};
      result = await launch(
        step.shell,
        ["--noprofile", "--norc", "-eo", "pipefail", "-c", evaluate(step.run)],
        {
          cwd: env.GITHUB_WORKSPACE,
          env: { ...machine, ...env, ...stepEnv, HOME: machine.HOME ?? env.HOME },
        },
      ).done;
      outputs[step.id] = Object.fromEntries(
        readFileSync(files.GITHUB_OUTPUT, "utf8")
          .split("\n")
          .filter(Boolean)
          .map((line) => line.split("=")),
      );
      if (result.code !== 0) break;
    }
    const declared = Object.entries(ACTION.outputs).map(([name, { value }]) => [
      name,
      evaluate(value),
    ]);
    return {
      ...result,
      head,
      ran,
      outputs: Object.fromEntries(declared),
      summary: readFileSync(files.GITHUB_STEP_SUMMARY, "utf8"),
    };
  }

  return { space, hub, push, run, onRemote };
}
