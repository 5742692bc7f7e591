import { join } from "node:path";
import { launch, PROJECT } from "./workspace.js";

/** Runs a job of real-agent.js, given as JSON, where only the loopback network exists. */
export async function runIsolated(space, job) {
  const runner = [process.execPath, join(PROJECT, "test/support/real-agent.js"), job];
  const { stdout, stderr } = await launch(
    "unshare",
    ["-n", "sh", "-c", 'ip link set lo up && exec "$@"', "-", ...runner],
    { cwd: space.dir, env: { PATH: process.env.PATH } },
  ).done;
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout);
}
