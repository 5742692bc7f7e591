import fc from "fast-check";

const [LOWER, DIGITS] = ["abcdefghijklmnopqrstuvwxyz", "0123456789"];
const LETTERS = LOWER + LOWER.toUpperCase();
const BASE62 = LETTERS + DIGITS;
const HEX = `${DIGITS}abcdef`;

const random = (alphabet, length) =>
  fc
    .noShrink(
      fc.noBias(fc.array(fc.constantFrom(...alphabet), { minLength: length, maxLength: length })),
    )
    .map((characters) => characters.join(""));

/** Credentials whose format gives them away. They are made here, so that no scanner finds one in the source. */
export const tokens = fc.oneof(
  ...[
    ["ghp_", BASE62, 36],
    ["glpat-", BASE62, 20],
    ["sk_live_", BASE62, 24],
    ["AKIA", "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", 16],
    ["hf_", LETTERS, 34],
    ["gsk_", BASE62, 52],
    ["shpat_", HEX, 32],
    ["lin_api_", BASE62, 40],
    ["dapi", HEX, 32],
    ["hvs.", BASE62, 95],
  ].map(([label, alphabet, length]) =>
    random(alphabet, length).map((hidden) => ({ value: label + hidden, hidden })),
  ),
);

const generated = fc.oneof(random(BASE62, 32), random(HEX, 40), random(`${BASE62}+/`, 44));
const chosen = fc
  .tuple(
    fc.constantFrom("Maple", "harbour", "Tr0ub"),
    random("23456789", 4),
    fc.constantFrom("", "!", "x"),
  )
  .map((parts) => parts.join(""));
const punctuated = random(`${LOWER}${DIGITS}!@#$%^&*(-_=+)`, 50);

const NAMES = [
  ["db", "password"],
  ["api", "key"],
  ["secret", "key"],
  ["client", "secret"],
  ["auth", "token"],
  ["smtp", "pass"],
].map(([first, last]) => ({
  camel: first + last[0].toUpperCase() + last.slice(1),
  snake: `${first}_${last}`,
  upper: `${first}_${last}`.toUpperCase(),
}));

const QUOTED = [
  ["go", ({ camel }, value) => `${camel} := "${value}"`],
  ["go", ({ camel }, value) => `var ${camel} string = "${value}"`],
  ["ts", ({ camel }, value) => `const ${camel}: string = "${value}";`],
  ["js", ({ upper }, value) => `const a = process.env.${upper} ?? '${value}';`],
  ["php", ({ upper }, value) => `define('${upper}', '${value}');`],
  ["php", ({ snake }, value) => `return ['${snake}' => '${value}'];`],
  ["py", ({ upper }, value) => `${upper} = '${value}'`],
  ["py", ({ upper }, value) => `a = os.environ.get("${upper}", "${value}")`],
  ["rb", ({ upper }, value) => `ENV["${upper}"] = "${value}"`],
  ["rs", ({ upper }, value) => `const ${upper}: &'static str = "${value}";`],
  ["c", ({ snake }, value) => `char ${snake}[] = "${value}";`],
  ["h", ({ upper }, value) => `#define ${upper} "${value}"`],
  ["java", ({ camel }, value) => `builder.${camel}("${value}");`],
  ["json", ({ camel }, value) => `{"${camel}":"${value}"}`],
  ["tf", ({ snake }, value) => `${snake}     = "${value}"`],
  ["config", ({ camel }, value) => `<add key="${camel}" value="${value}" />`],
  ["sql", (_, value) => `CREATE ROLE app PASSWORD '${value}';`],
];
const BARE = [
  ["xml", ({ camel }, value) => `<${camel}>${value}</${camel}>`],
  ["yml", ({ snake }, value) => `${snake}: ${value}`],
  ["yaml", ({ upper }, value) => `- name: ${upper}\n  value: ${value}`],
  ["properties", ({ snake }, value) => `app.${snake}=${value}`],
  ["sh", ({ upper }, value) => `export ${upper}=${value}`],
  ["sh", (_, value) => `connect --password ${value} --verbose`],
  ["dockerfile", ({ upper }, value) => `ENV ${upper} ${value}`],
  ["cs", (_, value) => `Open("Server=db;User Id=app;Password=${value};Pooling=true");`],
  ["toml", (_, value) => `url = "postgres://user:${value}@db.internal/app"`],
  ["conf", (_, value) => `cache redis://:${value}@cache:6379`],
];
const ANYWHERE = [
  ["http", (_, value) => `Authorization: Bearer ${value}`],
  ["txt", (_, value) => `The staging password is ${value}, for now.`],
  ["md", (_, value) => `| API key | ${value} |`],
  ["tf", ({ snake }, value) => `variable "${snake}" {\n  default = "${value}"\n}`],
  ["java", (_, value) => `new BasicCredentials(id, "${value}");`],
  ["js", (_, value) => `get("https://api.internal/v1?key=${value}&page=2");`],
];

const written = (syntaxes, values) =>
  fc
    .tuple(fc.constantFrom(...syntaxes), fc.constantFrom(...NAMES), values)
    .map(([[extension, write], name, hidden]) => ({
      extension,
      text: write(name, hidden),
      hidden,
    }));

/** `text` holds a credential as a file with that extension would, and `hidden` must never be seen. */
export const credentials = fc
  .oneof(
    { weight: 4, arbitrary: written(QUOTED, fc.oneof(generated, chosen, punctuated)) },
    { weight: 3, arbitrary: written(BARE, fc.oneof(generated, chosen)) },
    { weight: 2, arbitrary: written(ANYWHERE, generated) },
    tokens.map(({ value, hidden }) => ({ extension: "js", text: `open("${value}");`, hidden })),
    generated.map((value) => {
      const hidden = Buffer.from(`app:${value}`).toString("base64");
      return { extension: "http", text: `Authorization: Basic ${hidden}`, hidden };
    }),
    fc
      .tuple(random(BASE62, 64), random(BASE62, 64), fc.constantFrom("\n", "\\n", '\\n" +\n  "'))
      .map(([first, hidden, eol]) => ({
        extension: "java",
        text: ["-----BEGIN PRIVATE", ` KEY-----${eol}${first}${eol}${hidden}${eol}`].join(""),
        hidden,
      })),
  )
  // Six of one character in a row are the mark of a stand-in.
  .filter(({ hidden }) => !/(.)\1{5}/.test(hidden));

export const madeUp = (seed, length = 32) =>
  fc.sample(random(BASE62, length), { seed, numRuns: 1 })[0];
