import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { proxyFor } from "../../src/support/network.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { serve } from "../support/http.js";
import { lacksOpenSsl, privateCa, proxyTo } from "../support/tls.js";

// Each runs in a process of its own, since Node reads its CAs as it starts.
const CLIENTS = {
  async model({ space, tls }) {
    const { url, flags } = await fakeOpenAi(() => [], tls);
    const ask = async (env) => {
      const args = ["doc.md", "--reviewers", "security", "--no-cache", ...flags];
      const { code, stdout, stderr } = await space.run(args, { env });
      return code === 0 ? "answered" : stdout + stderr;
    };
    return { url, ask };
  },
  async GitHub({ space, tls }) {
    const moved = { status: 307, headers: { location: "/new" }, body: {} };
    const { url } = await serve(
      (request, body) => (request.url === "/new" ? { body } : moved),
      tls,
    );
    const script = `import { Api } from "./src/github/api.ts";
      const api = new Api("made-up-token", JSON.parse(process.argv[1]));
      console.log(await api.request("POST", "/old", { say: "answered" }).then((r) => r.say, (e) => e.message));`;
    const ask = async ({ NODE_EXTRA_CA_CERTS, ...env }) => {
      const given = JSON.stringify({ ...env, GITHUB_API_URL: url });
      const { stdout } = await promisify(execFile)(
        process.execPath,
        ["--import", "tsx", "--input-type=module", "-e", script, given],
        { env: { ...space.env, NODE_EXTRA_CA_CERTS } },
      );
      return stdout.trim();
    };
    return { url, ask };
  },
};

describe.skipIf(lacksOpenSsl)("over TLS", () => {
  describe.each(Object.entries(CLIENTS))("the %s client", (_name, start) => {
    test("goes through HTTPS_PROXY, except to NO_PROXY", async () => {
      const ca = privateCa();
      const { url, ask } = await start(ca);
      const proxy = await proxyTo(url);
      const env = { ...ca.trust, HTTPS_PROXY: proxy.url };
      expect(await ask({ ...env, NO_PROXY: "127.0.0.1" })).toBe("answered");
      expect(proxy.tunnels).toEqual([]);
      expect(await ask(env)).toBe("answered");
      expect(proxy.tunnels[0]).toEqual({
        url: new URL(url).host,
        login: `Basic ${btoa("dana:hunter2")}`,
      });
    });

    test("names the remedy for a private CA", async () => {
      const { url, ask } = await start(privateCa());
      for (const env of [{}, { HTTPS_PROXY: (await proxyTo(url)).url }])
        expect(await ask(env)).toMatch(/UNABLE_TO_VERIFY_LEAF_SIGNATURE.*NODE_EXTRA_CA_CERTS/);
    });

    test("blames a proxy that refuses, is down or is no address, and hides its password", async () => {
      const { url, ask } = await start(privateCa());
      const proxy = await proxyTo(url, 403);
      const said = [await ask({ HTTPS_PROXY: proxy.url })];
      proxy.close();
      said.push(await ask({ HTTPS_PROXY: proxy.url }), await ask({ HTTPS_PROXY: `${proxy.url}x` }));
      expect(said).toEqual([
        expect.stringMatching(/proxy answered HTTP 403.*HTTPS_PROXY/),
        expect.stringMatching(/ECONNREFUSED, through the proxy.*HTTPS_PROXY/),
        expect.stringMatching(/not an http or https address.*HTTPS_PROXY/),
      ]);
      expect(said.join()).not.toContain("hunter2");
    });
  });

  test("a certificate for another name is refused through the proxy", async () => {
    const ca = privateCa("DNS:localhost");
    const { url, ask } = await CLIENTS.model(ca);
    const env = { ...ca.trust, HTTPS_PROXY: (await proxyTo(url)).url };
    expect(await ask(env)).toContain("ERR_TLS_CERT_ALTNAME_INVALID");
  });

  test("a silent proxy meets the deadline, and the process ends", async () => {
    const { space, tls } = privateCa();
    const model = await fakeOpenAi(() => [], tls);
    const env = { HTTPS_PROXY: (await proxyTo(model.url, null)).url };
    const { file } = await space.json(["doc.md", "--timeout", "1", ...model.flags], { env });
    expect(file.failures[0].message).toMatch(/timed out/);
  });
});

test.each([
  ["https://api.corp.test", "", true],
  ["https://api.corp.test", "other.test, CORP.test", false],
  ["https://api.corp.test", ".corp.test", false],
  ["https://api.corp.test", "*.corp.test", false],
  ["https://api.corp.test", "*", false],
  ["https://api.corp.test", "orp.test", true],
  ["https://api.corp.test", "corp.test:443", false],
  ["https://api.corp.test", "corp.test:8443", true],
  ["https://[::1]:8443", "::1", false],
  ["http://localhost:11434", "", false],
])("%s with no_proxy=%s is proxied: %s", (url, no_proxy, isProxied) => {
  expect(proxyFor(new URL(url), { https_proxy: "proxy.test:3128", no_proxy })).toBe(
    isProxied ? "http://proxy.test:3128" : undefined,
  );
});
