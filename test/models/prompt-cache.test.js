import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { countingServer } from "../support/counting-server.js";
import { specIn } from "../support/specs.js";
import { lacksOpenSsl, privateCa, proxyTo } from "../support/tls.js";

const marked = ({ body }) =>
  body.messages.flatMap(({ content }) => content).find((part) => part.prompt_cache_breakpoint)
    ?.text;

/** A loopback server in OpenAI's place, reached by a tunnel that leads nowhere else. */
async function reviewOnOpenAi(given, ...flags) {
  const { space, tls, trust } = privateCa("DNS:api.openai.com");
  space.write("doc.md", specIn("Latin", 30));
  const server = await countingServer({ ...given, tls });
  const env = { ...trust, HTTPS_PROXY: (await proxyTo(server.url)).url, OPENAI_API_KEY: "made-up" };
  const run = (how) => space[how](["doc.md", "--no-cache", ...flags], { env });
  return { server, run };
}

describe.skipIf(lacksOpenSsl)("on OpenAI", () => {
  test("one call writes the cache, the others read it, and both are reported", async () => {
    const cache = new Set();
    // As there, a prefix can be read only by calls that arrive after it was written.
    const answer = async (call) => {
      call.isCached = cache.has(marked(call));
      await sleep(100);
      cache.add(marked(call));
    };
    const usage = ({ isCached }) => ({
      prompt_tokens_details: { [isCached ? "cached_tokens" : "cache_write_tokens"]: 3000 },
    });
    const { run } = await reviewOnOpenAi({ answer, usage });
    const { report } = await run("json");
    expect(report.usage).toMatchObject({ calls: 4, cachedTokens: 9000, cacheWriteTokens: 3000 });
    expect([...cache]).toEqual([expect.stringContaining("Rule-29.")]);
    cache.clear();
    expect((await run("run")).stdout).toContain("(9,000 cached, 3,000 written to the cache)");
  });

  test.each([[["--quick"]], [["--reviewers", "security"]]])(
    "no write is asked for with %j, where nothing would read it",
    async (flags) => {
      const { server, run } = await reviewOnOpenAi({}, ...flags);
      await run("run");
      expect(server.calls.map((call) => [call.body.prompt_cache_options, marked(call)])).toEqual([
        [{ mode: "explicit" }, undefined],
      ]);
    },
  );

  test("no window is asked for, and no count is checked", async () => {
    const { server, run } = await reviewOnOpenAi(
      { usage: () => ({ prompt_tokens: 1024 }) },
      "--quick",
    );
    const { report } = await run("json");
    expect([report.complete, server.paths]).toEqual([true, ["/v1/chat/completions"]]);
  });
});
