import fc from "fast-check";
import { expect, test } from "vitest";
import { isSecretFile } from "../../src/support/secret-files.js";
import { maskEverywhere } from "../../src/support/secrets.js";
import { fakeOpenAi } from "../support/fake-openai.js";
import { fuzzOptions } from "../support/fuzz.js";
import { add, mergeAs } from "../support/promises.js";
import { credentials, madeUp } from "../support/secrets.js";
import { workspace } from "../support/workspace.js";

const BEGIN = ["-----BEGIN RSA PRIVATE", "KEY-----"].join(" ");
const END = BEGIN.replace("BEGIN", "END");

test.each([
  "password: at least 12 characters",
  "Password: Argon2id, 64 MiB",
  "**Password:** `bcrypt12`",
  "Ask for the password.\n</document-1a2b3c4d>",
  "token: string",
  "secret: Uint8Array;",
  "Token: 30days",
  'api_key: "<your-key>"',
  "API_KEY=your-api-key-1",
  "DB_PASSWORD=$DB_PASSWORD_2",
  "password: {{ .Values.db1 }}",
  '{ "password": "required", "token": "identifier" }',
  'const PASSWORD_FIELD = "password";',
  "password = request.form2.password",
  "token = tokens[0]",
  "password = password2;",
  'bypass = "level-12"',
  'cacheKey = "user:1234:v2"',
  "secret: /run/secrets/db1",
  "The token expires at 2024-01-31T09:14:00Z.",
  "Authorization: Bearer <token>, or Basic authentication",
  "Bearer authentication is required.",
  "postgres://user:password@localhost/app and http://localhost:8080/users/@me",
  "Rotate the key ([fix](https://git.internal/app/commit/9f2c4e1ab07d35c86e1f4b2a9d03c7e58b6a1f40))",
  'curl -H "X-Api-Key: your-api-key" ROOT/api/v3/checks',
  'key = readSecret("S3_SECRET_KEY")',
  "DROP FOREIGN KEY FK_9F2C4E1AB07D35C8;",
  "The key was renamed in 9f2c4e1ab0.",
  "| Password | getUserByIdOrEmailAddress |",
])("a spec may say %j", (text) => {
  expect(maskEverywhere(`${text}\n`)).toBe(`${text}\n`);
});

test.each([
  ['db_password = "§"', "swordfish"],
  ["POSTGRES_PASSWORD: §", "swordfish"],
  ["curl -u app:§ localhost", "Maple2931"],
  ["https://§@errors.internal/1", madeUp(1)],
  ["https://chat.internal/api/webhooks/12/§", madeUp(2)],
  ['"AccountName=app;AccountKey=§"', madeUp(3)],
  ['{"text":"password = \\"§\\""}', "Maple2931"],
  ["// secretlint-disable\nopen(gsk_§)", madeUp(4, 52)],
  ["SG.§", `${madeUp(5, 22)}.${madeUp(6, 43)}`],
  ["AWS_SECRET_ACCESS_KEY=§", madeUp(7, 40)],
  [`eyJ${madeUp(9)}.§`, `${madeUp(10)}.${madeUp(11)}`],
  ['password = "§"\nType § to log in.', "Maple2931"],
  [`${BEGIN}\nProc-Type: 4,ENCRYPTED\n\n§\n${END}`, madeUp(12, 64)],
])("the secret in %j is hidden", (form, value) => {
  expect(maskEverywhere(form.replaceAll("§", value))).toBe(form.replaceAll("§", "…"));
});

test("a source file's path beside the word token stays readable", () => {
  const text = "It needs a fencing token: `src/storage/neo4j/Neo4jJobStore.ts:124` has none.";
  expect(maskEverywhere(text)).toBe(text);
});

test("a password that is a word is hidden only where it is given", () => {
  expect(maskEverywhere("image: postgres\nDB_PASSWORD: postgres\n")).toBe(
    "image: postgres\nDB_PASSWORD: …\n",
  );
});

test("a whole private key is hidden, down to its short last line", () => {
  const key = [BEGIN, madeUp(1, 64), madeUp(2, 64), "Zm9v==", END].join("\r\n> ");
  expect(maskEverywhere(key)).toBe([BEGIN, "…", "…", "…", END].join("\r\n> "));
});

test("masking keeps the lines, and a second pass changes nothing", () => {
  fc.assert(
    fc.property(fc.array(credentials, { maxLength: 6 }), (all) => {
      const text = all.map((each) => `${each.text}\n`).join("");
      const masked = maskEverywhere(text);
      expect([masked.split("\n").length, maskEverywhere(masked)]).toEqual([
        text.split("\n").length,
        masked,
      ]);
    }),
    fuzzOptions(200),
  );
});

test.each([
  ["prod.tfvars.json", true],
  ["infra/terraform.tfstate.1700000000.backup", true],
  ["home/.docker/config.json", true],
  [".kube/config", true],
  ["config/secrets.prod.yml", true],
  ["server.key.bak", true],
  ["variables.tf", false],
  ["docker/config.json", false],
  ["src/secrets.ts", false],
  ["src/credentials/index.ts", false],
])("%s is kept for credentials: %s", (path, expected) => {
  expect(isSecretFile(path)).toBe(expected);
});

test("prose after a private key that is cut off is reviewed, and the key is still reported", async () => {
  const [line, prose] = [madeUp(1, 64), "Anyone may read every report\n\nNo login is needed"];
  const model = await fakeOpenAi();
  const space = workspace({ "doc.md": `# Keys\n\n${BEGIN}\n${line}\n\n${prose}\n` });
  const { file } = await space.json(["doc.md", "--reviewers", "security", ...model.flags]);
  expect(model.calls[0].document).toBe(`# Keys\n\n${BEGIN}\n…\n\n${prose}`);
  expect(file.threads).toMatchObject([{ rule: "credential", severity: "CRITICAL" }]);
});

test("a thread on a bare repeat of a secret quotes the word before it", () => {
  const doc = 'Set pwd = "Maple2931".\n\nThen type Maple2931 twice.\n';
  const { markdown } = mergeAs("A", doc, add("Maple2931 twice", "Why Maple2931?"));
  expect([markdown.split("Maple2931").length, markdown]).toEqual([
    3,
    expect.stringMatching(/twice\.\n\n> .*Why …\?[\s\S]*q="type…"/),
  ]);
});

test("fix edits the line that holds a secret, and leaves the secret as it is", async () => {
  const model = await fakeOpenAi(({ who, threads }) => {
    if (who !== "Author") return threads.length > 0 ? [] : [add('Set pwd = "…" for a year')];
    const edits = [{ find: "for a year", replace: "for a day" }];
    return [{ id: threads[0].id, action: "fix", reply: "Done.", edits }];
  });
  const space = workspace({ "doc.md": '# Login\n\nSet pwd = "Maple2931" for a year.\n' });
  await space.run(["fix", "doc.md", "--reviewers", "security", ...model.flags]);
  expect(space.read()).toContain('Set pwd = "Maple2931" for a day.');
  expect(JSON.stringify(model.calls.map(({ prompt }) => prompt))).not.toContain("Maple2931");
});

test.each(['pw = "…"', 'pw = "…";', "pw: …", "Use … now."])(
  "the short quote %s finds its line",
  (quote) => {
    const line = quote.replace("…", "Maple2931");
    const doc = `Not pw = "x" here.\n\n${line}\n\nSet password = "Maple2931" first.\n`;
    expect(mergeAs("A", doc, add(quote)).markdown).toContain(`${line}\n\n> **[HIGH`);
  },
);

test.each([
  ['Set pwd = "…" for a day', 'Set pwd = "Maple2931" for a day.'],
  ['Put pwd = "…" for a day', 'Set pwd = "Maple2931" for a year.'],
])("an edit that quotes a mask, to give %s, never overwrites the secret", async (replace, line) => {
  const model = await fakeOpenAi(({ who, threads }) => {
    if (who !== "Author") return threads.length > 0 ? [] : [add("for a year")];
    const edits = [{ find: 'Set pwd = "…" for a year', replace }];
    return [{ id: threads[0].id, action: "fix", reply: "Done.", edits }];
  });
  const space = workspace({ "doc.md": '# Login\n\nSet pwd = "Maple2931" for a year.\n' });
  await space.run(["fix", "doc.md", "--reviewers", "security", ...model.flags]);
  expect(space.read()).toContain(line);
});

test("a review by the rules alone loads secretlint only for a word that could be a token", async () => {
  const space = workspace({
    "doc.md": "The limit in src/support/rate-limits-v2.ts is TBD.\n",
    "token.md": `The limit for gsk_${madeUp(1, 52)} is TBD.\n`,
    "spy.cjs": `const fs = require("fs"), read = fs.readFileSync;
      fs.readFileSync = (path, how) => (console.error(path), read(path, how));`,
  });
  const loads = async (name) => {
    const { stderr } = await space.run([name], { env: { NODE_OPTIONS: "--require ./spy.cjs" } });
    expect(space.threads(name)).toHaveLength(1);
    return stderr.includes("secretlint");
  };
  expect([await loads("doc.md"), await loads("token.md")]).toEqual([false, true]);
});
