// Files that are derived from the source. `npm run generate` rewrites them.
import { expect, test } from "vitest";
import { toJSONSchema } from "zod/mini";
import { configSchema } from "../src/project/config-schema.js";
import { pluginFiles } from "./support/plugin-files.js";
import { referencePage, rulesPage } from "./support/reference.js";

test("config.schema.json", async () => {
  const schema = {
    title: "spec-review.config.json",
    ...toJSONSchema(configSchema, { target: "draft-7" }),
  };
  await expect(`${JSON.stringify(schema, null, 2)}\n`).toMatchFileSnapshot("../config.schema.json");
});

test("docs/rules.md", async () => {
  await expect(rulesPage()).toMatchFileSnapshot("../docs/rules.md");
});

test("docs/reference.md", async () => {
  await expect(referencePage()).toMatchFileSnapshot("../docs/reference.md");
});

test.each(Object.entries(pluginFiles()))("%s", async (path, text) => {
  await expect(text).toMatchFileSnapshot(`../${path}`);
});
