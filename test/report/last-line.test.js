import { expect, test } from "vitest";
import { add, mergeAs } from "../support/promises.js";
import { workspace } from "../support/workspace.js";

test.each([
  ["\n", true],
  ["", false],
])("a SARIF fix never ends past a last line that ends in %j", async (end, isFix) => {
  const text = `# Logs\n\nWe keep logs.\n\n- Errors\n- Passwords${end}`;
  const finding = add("keep logs", "Not secrets.", { edits: [{ find: "Passwords", replace: "" }] });
  const space = workspace({ "doc.md": mergeAs("Security", text, finding).markdown });
  const { stdout } = await space.run(["status", "doc.md", "--format", "sarif"]);
  const [{ fixes, message }] = JSON.parse(stdout).runs[0].results;
  expect(fixes !== undefined).toBe(isFix);
  if (!isFix) expect(message.text).toContain("Suggested edit");
});
