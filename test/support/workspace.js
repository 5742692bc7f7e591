import { execFileSync, spawn } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { listThreads } from "../../src/index.js";

export const PROJECT = resolve(import.meta.dirname, "../..");
export const CLI = join(PROJECT, "dist/cli.js");

export const fixture = (name) => readFileSync(join(PROJECT, "fixtures", name), "utf8");

export async function until(condition, what = String(condition)) {
  for (let tries = 0; tries < 1000; tries++) {
    const value = await condition();
    if (value) return value;
    await sleep(25);
  }
  throw new Error(`Gave up waiting for ${what}`);
}

/** Starts a process and gathers its output; `done` resolves when it has ended. */
export function launch(command, args, { input, ...options }) {
  const child = spawn(command, args, options);
  const chunks = [];
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (chunk) => {
    chunks.push(chunk);
    output.stdout += chunk;
  });
  child.stderr.on("data", (chunk) => {
    output.stderr += chunk;
  });
  child.stdin.on("error", () => {});
  child.stdin.end(input);
  onTestFinished(() => child.kill("SIGKILL"));
  const done = new Promise((settle) => {
    child.on("close", (code, signal) => {
      const bytes = Buffer.concat(chunks);
      settle({ code, signal, bytes, stdout: bytes.toString(), stderr: output.stderr });
    });
  });
  return { child, output, done };
}

/** A real temporary project, with an environment that holds no key and its own cache. */
export function workspace(files = {}) {
  const base = realpathSync(mkdtempSync(join(tmpdir(), "spec-review-")));
  onTestFinished(() => rmSync(base, { recursive: true, force: true, maxRetries: 3 }));
  const dir = join(base, "project");
  mkdirSync(dir);
  const env = {
    PATH: process.env.PATH,
    HOME: base,
    XDG_CACHE_HOME: join(base, "cache"),
    XDG_STATE_HOME: join(base, "state"),
    USER: "dana",
    LANG: "C.UTF-8",
  };
  const space = {
    base,
    dir,
    env,
    path: (name) => join(dir, name),
    has: (name) => existsSync(join(dir, name)),
    bytes: (name) => readFileSync(join(dir, name)),
    read: (name = "doc.md") => readFileSync(join(dir, name), "utf8"),
    threads: (name = "doc.md") => listThreads(space.read(name)),
    write(name, content) {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      const isData = typeof content === "string" || Buffer.isBuffer(content);
      writeFileSync(join(dir, name), isData ? content : JSON.stringify(content));
    },
    edit(from, to, name = "doc.md") {
      if (space.read(name).replace(from, to) === space.read(name))
        throw new Error(`${name} lacks ${from}`);
      space.write(name, space.read(name).replace(from, to));
    },
    start: (args, options = {}) =>
      launch(process.execPath, [CLI, ...args], {
        cwd: dir,
        ...options,
        env: { ...env, ...options.env },
      }),
    run: (args, options) => space.start(args, options).done,
    async json(args, options) {
      const result = await space.run([...args, "--format", "json"], options);
      if (!result.stdout) throw new Error(`No report: ${result.stderr}`);
      const report = JSON.parse(result.stdout);
      return { ...result, report, file: report.files?.[0] };
    },
    git: (...args) =>
      execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], {
        cwd: dir,
        env,
        encoding: "utf8",
        stdio: "pipe",
      }).trim(),
  };
  for (const [name, content] of Object.entries(files)) space.write(name, content);
  return space;
}

/** The project as a fresh clone would hold it: no dependencies and no build. */
export function projectCopy() {
  const copy = workspace();
  const listed = execFileSync("git", ["ls-files", "--cached", "--others", "--exclude-standard"], {
    cwd: PROJECT,
    encoding: "utf8",
  });
  for (const name of listed.split("\n").filter((each) => each && existsSync(join(PROJECT, each))))
    cpSync(join(PROJECT, name), copy.path(name));
  return copy;
}
