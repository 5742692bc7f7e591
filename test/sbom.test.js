import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import manifest from "../package.json";
import lock from "../package-lock.json";
import { PROJECT } from "./support/workspace.js";

const read = (path) => readFileSync(join(PROJECT, path), "utf8");
const text = read("dist/sbom.cdx.json");
const { components, ...header } = JSON.parse(text);
const purls = components.map(({ purl }) => purl);

function matchesIn(glob, pattern) {
  const texts = globSync(glob, { cwd: PROJECT }).map(read);
  return [
    ...new Set(texts.flatMap((each) => [...each.matchAll(pattern)].map((found) => found[1]))),
  ];
}

test("every package whose path esbuild left in a bundle is listed, at its locked version", () => {
  const folders = matchesIn(
    "dist/**/*.{js,cjs}",
    /(?:^\/\/ |")((?:node_modules\/(?:@[\w.-]+\/)?\w[\w.-]*\/)+)/gm,
  ).map((folder) => folder.slice(0, -1));
  expect(folders.length).toBeGreaterThan(50);
  const expected = folders.map((folder) => {
    const name = folder.split("node_modules/").at(-1).replace(/^@/, "%40");
    return `pkg:npm/${name}@${lock.packages[folder]?.version}`;
  });
  expect(expected.filter((purl) => !purls.includes(purl))).toEqual([]);
});

// The page is minified, so its bundle holds no paths.
test("every package that the source imports is listed, unless npm installs it for the user", () => {
  const imported = matchesIn(
    "src/**/*.{ts,tsx}",
    /(?:^import (?!type )[^;]*?from |\bimport\()"((?:@[\w.-]+\/)?\w[\w.:-]*)/gm,
  ).filter((name) => !isBuiltin(name) && !(name in manifest.dependencies));
  expect(imported).toEqual(expect.arrayContaining(["mermaid", "ink", "openai", "commander"]));
  const listed = components.map(({ name }) => name);
  expect(imported.filter((name) => !listed.includes(name))).toEqual([]);
  expect(listed).not.toContain("vitest");
});

test("each package is listed once, in order, with its licence", () => {
  expect(purls).toEqual([...new Set(purls)].sort());
  for (const { name, licenses } of components)
    expect(licenses[0].expression ?? licenses[0].license.name, name).toMatch(/^(?!Unknown)./);
});

test("the list holds no time, host or path of the machine that built it", () => {
  expect(header).toEqual({
    bomFormat: "CycloneDX",
    specVersion: "1.6",
    version: 1,
    metadata: { component: expect.objectContaining({ version: manifest.version }) },
  });
  expect(text).not.toMatch(/:\/\/|node_modules|repository_url/);
});
