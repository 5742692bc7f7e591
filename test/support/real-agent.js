// Runs a command beside a mock of the vendors' APIs, and prints what both saw as JSON.
// It is started inside a new network namespace, whose loopback the test itself cannot reach.
import { execFile } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { fakeVendors } from "./fake-vendors.js";

if (Object.keys(networkInterfaces()).join() !== "lo") throw new Error("A network is in reach.");

const { agent, installed, base, command, env, ...mock } = JSON.parse(process.argv[2]);
const { url, requests } = await fakeVendors(mock);

// The launcher adds only a made-up key and the mock's address.
const KEY = "made-up-key-0123456789";
const program = `'${join(installed, "node_modules/.bin", agent)}'`;
const LAUNCHERS = {
  claude: `ANTHROPIC_API_KEY=${KEY} ANTHROPIC_BASE_URL=${url} exec ${program} "$@"`,
  codex: `CODEX_API_KEY=${KEY} exec ${program} "$@" -c 'openai_base_url="${url}/v1"'`,
  gemini: `GEMINI_API_KEY=${KEY} GOOGLE_GEMINI_BASE_URL=${url} exec ${program} "$@"`,
};
const [bin, home, temp] = ["bin", "home", "temp"].map((name) => join(base, name));
for (const folder of [bin, home, temp]) mkdirSync(folder, { recursive: true });
writeFileSync(join(bin, agent), `#!/bin/sh\n${LAUNCHERS[agent]}\n`, { mode: 0o755 });
if (agent === "gemini") {
  // With another address, it no longer infers the kind of login from the key.
  const settings = { security: { auth: { selectedType: "gemini-api-key" } } };
  mkdirSync(join(home, ".gemini"), { recursive: true });
  writeFileSync(join(home, ".gemini/settings.json"), JSON.stringify(settings));
}
symlinkSync(process.execPath, join(bin, "node"));
for (const shell of ["sh", "bash"]) symlinkSync(`/bin/${shell}`, join(bin, shell));

const options = { env: { PATH: bin, HOME: home, TMPDIR: temp, ...env }, timeout: 60_000 };
execFile(command[0], command.slice(1), options, (error, stdout, stderr) => {
  const seen = { code: error ? error.code : 0, stdout, stderr, requests };
  process.stdout.write(JSON.stringify(seen), () => process.exit());
}).stdin.end();
