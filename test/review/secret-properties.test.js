import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inflateRawSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { stripThreads } from "../../src/index.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { fuzzOptions } from "../support/fuzz.js";
import { add } from "../support/promises.js";
import { credentials, madeUp } from "../support/secrets.js";
import { workspace } from "../support/workspace.js";

const SECRET_FILES = ["prod.tfvars.json", "terraform.tfstate.backup", ".docker/config.json"];
const some = (count) => fc.array(credentials, { minLength: count, maxLength: count });

const textsIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), "utf8"));

/** The documents that the cache keeps: each is a JSON string of deflated base64. */
const unpacked = (entries) =>
  entries.flatMap((entry) => {
    const packed = /\n"([\w+/=]+)"$/.exec(entry)?.[1];
    return packed ? inflateRawSync(Buffer.from(packed, "base64")).toString() : [];
  });

/** Any eight characters in a row count, so that a secret that is half hidden is a leak. */
const shows = (text, { hidden }) =>
  [...hidden.slice(7)].some((_, at) => text.includes(hidden.slice(at, at + 8)));

test("no credential reaches a model, a prompt file, a thread, a report or the cache", async () => {
  const property = fc.asyncProperty(
    some(8),
    some(6),
    some(6),
    some(2),
    async (named, fetched, inPlan, linked) => {
      const source = (folder, all) =>
        all.map(({ extension, text }, n) => [
          `${folder}/f${n}.${extension}`,
          `${text}\nend-${folder}\n`,
        ]);
      const [namedFiles, fetchedFiles] = [source("src", named), source("lib", fetched)];
      const listings = (all) =>
        all.map(({ text }, n) => `~~~\nStep ${n} runs ${text}\n~~~\n`).join("\n");
      const paths = [...namedFiles.map(([path]) => path), ...SECRET_FILES];
      const plan = `# Plan\n\nEdit \`${paths.join("`, `")}\`. See [more](more.md).\n\n${listings(inPlan)}`;
      const unnamed = { hidden: madeUp(1) };
      const space = workspace({
        ...Object.fromEntries([...namedFiles, ...fetchedFiles]),
        ...Object.fromEntries(SECRET_FILES.map((path) => [path, `{"a": "${unnamed.hidden}"}\n`])),
        "plan.md": plan,
        "more.md": listings(linked),
      });
      space.git("init");
      space.git("add", ".");

      const all = [...named, ...fetched, ...inPlan, ...linked, unnamed];
      const lookups = [
        [...fetchedFiles.map(([path]) => path), ...SECRET_FILES].map((read) => ({ read })),
        ["pass", "key", "secret", "token", "open(", "://", '"a"'].map((search) => ({ search })),
      ];
      const model = await fakeOpenAi(({ who, turn, document }) => {
        if (who !== "CodebaseReviewer") return [];
        if (lookups[turn]) return JSON.stringify({ lookups: lookups[turn] });
        // It quotes each listing as it was shown.
        return [...document.matchAll(/^Step (\d)[^~]*/gm)].map(([quote, n]) =>
          add(quote, `${["Rotate", "Revoke", "Audit", "Move", "Expire", "Split"][n]}.`),
        );
      });
      const flags = ["plan.md", "--code", "--reviewers", "codebase,security"];
      const { stdout, stderr, file } = await space.json([...flags, ...model.flags]);
      await space.run(["prompts", ...flags, "--out", "../out"]);

      const cached = textsIn(space.env.XDG_CACHE_HOME);
      const places = {
        model: model.calls.map(({ prompt }) => prompt).join("\n"),
        prompts: textsIn(space.path("../out")).join("\n"),
        threads: space.read("plan.md").match(/^>.*/gm).join("\n"),
        report: stdout + stderr,
        cache: [...cached, ...unpacked(cached)].join("\n"),
      };
      for (const [place, text] of Object.entries(places))
        expect([place, all.filter((each) => shows(text, each))]).toEqual([place, []]);

      // All the rest did get there, and each quote found its listing.
      expect(places.model).toMatch(/end-src[\s\S]*end-lib/);
      expect(places.prompts).toContain("end-src");
      expect(places.cache).toContain("~~~\nStep 5 runs");
      const quotes = file.threads.filter(({ rule }) => !rule).map(({ quote }) => quote.slice(0, 6));
      expect(quotes).toEqual(inPlan.map((_, n) => `Step ${n}`));
      expect(file.threads.filter(({ outdated }) => outdated)).toEqual([]);
      expect(stripThreads(space.read("plan.md"))).toBe(plan);
    },
  );
  await fc.assert(property, { ...fuzzOptions(5), endOnFailure: true });
});
