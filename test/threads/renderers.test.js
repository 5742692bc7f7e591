import { execFileSync, spawnSync } from "node:child_process";
import { compile } from "@mdx-js/mdx";
import { describe, expect, test } from "vitest";
import { listThreads, stripThreads } from "../../src/index.js";
import { add, expectPromises, mergeAs, scatter } from "../support/promises.js";
import { fixture, workspace } from "../support/workspace.js";

const DELIMITER = /\{[{%#]|[}%#]\}|<%|%>|<!--more-->/;
const TEMPLATES = '{{< ref "x" >}} {{% y %}} {{{z}}} {% if a %} {# b #} <%= c %> {<d {$e';
const sample = (name) => fixture(`renderers/${name}.md`);
const reviewed = (markdown, anchor, comment) =>
  expectPromises(markdown, [{ reviewer: "A", comments: [add(anchor, comment)] }]).markdown;
const outline = (markdown) => markdown.replace(/\*\*\[HIGH.*-->/g, "T");

describe("template delimiters", () => {
  const comment = `Not ${TEMPLATES} or \`${TEMPLATES} <!--more-->\`. (Evidence: \`a.js:3\` \`f({{ b }})\`.)`;

  test.each([
    ["doc.md", "utf8"],
    ["doc.mdx", "utf8"],
    ["doc.md", "latin1"],
  ])("none is written to %s in %s, and all read back", async (name, encoding) => {
    const original = Buffer.from(`Café.\n\n\`\`\`\n${TEMPLATES}\n\`\`\`\n`, encoding);
    const space = workspace({ [name]: original });
    const threads = async () => (await space.json(["status", name])).file.threads;
    await space.run(["comment", name, comment, "--anchor", TEMPLATES]);
    await space.run(["reply", name, (await threads())[0].id, comment]);
    expect(space.bytes(name).subarray(original.length).toString()).not.toMatch(DELIMITER);
    expect(await threads()).toMatchObject([
      {
        comment,
        quote: TEMPLATES,
        outdated: false,
        replies: [{ text: comment }],
        evidence: [{ path: "a.js", line: 3, quote: "f({{ b }})" }],
      },
    ]);
  });

  test.each(["{\u0000{ a", "{\u200b{ a", "`{{{{`"])("%j forms none, and converges", (text) => {
    expect(reviewed("one\n", `gone ${text}`, text)).not.toMatch(DELIMITER);
  });
});

describe("a thread goes after the whole of", () => {
  test.each([
    ["nested shortcodes", "{{% a %}}\n\n{{% a %}}\n\nhere\n\n{{% /a %}}\n\nb\n\n{{% /a %}}"],
    ["Liquid tags", "{% raw %}\n\n- here\n- b\n\n{%- endraw %}"],
    ["Markdoc tags", "{% note %}\nhere\n\nb\n{% /note %}"],
    ["a Handlebars block", "{{#if a}}\n\nhere\n\n{{/if}}"],
    ["a Jinja comment", "{# a here\n\nb #}"],
    ["nested colon fences", ":::: a\n\n::: b\nhere\n:::\n\nc\n\n::::"],
    ["a fence that ends in a list", "::: a\n- b\n- here\n:::"],
    ["a PyMdown block", "/// note\nhere\n\nb\n///"],
    ["a LaTeX environment", "\\begin{a}\nhere\n\n\\end{a}"],
    ["an Obsidian comment", "a %%b%%\n%%\nhere\n\nc\n%%"],
    ["a CriticMarkup comment", "{>> here\n\nb <<}"],
    ["a definition list", "here\n\n: a\n\nterm\n: b\n\n    more"],
    ["a table and its caption", "| here |\n| - |\n\nTable: a"],
    ["a caption and its table", "Table: here\n\n| a |\n| - |"],
    ["a block and its id", "> here\n\n^a-1"],
    ["attributes and their block", "{: .here}\n\na"],
  ])("%s", (_name, whole) => {
    expect(outline(reviewed(`${whole}\n\nend\n`, "here"))).toBe(`${whole}\n\n> T\n\nend\n`);
  });

  test.each([
    ["marks with no partner", "{{< toc >}}\n\n::: a.b\n\nhere", "{% endif %}"],
    ["marks in code", "`{% if a %}` here", "`{% endif %}`"],
    ["the text between two pairs", "%% a %%\n\nhere", "%% b %%"],
  ])("but not %s", (_name, above, below) => {
    expect(outline(reviewed(`${above}\n\n${below}\n`, "here"))).toBe(
      `${above}\n\n> T\n\n${below}\n`,
    );
  });
});

const pipe = (command, args) => (input) => execFileSync(command, args, { input, encoding: "utf8" });
const PYTHON = "/usr/bin/python3";
const RENDERERS = {
  hugo: {
    probe: ["hugo", ["version"]],
    samples: ["hugo-paired-shortcode", "hugo-shortcode-in-quote", "definition-list"],
    render(markdown) {
      const site = workspace({
        "config.toml": 'baseURL = "/"\n',
        "layouts/_default/single.html": "{{ .Content }}",
        "content/a.md": markdown,
      });
      execFileSync("hugo", ["--quiet", "--cacheDir", site.path("cache")], { cwd: site.dir });
      return site.read("public/a/index.html");
    },
  },
  pandoc: {
    probe: ["pandoc", ["--version"]],
    samples: ["colon-fence", "definition-list", "pandoc-caption", "mkdocs-loose-list"],
    render: pipe("pandoc", ["--wrap=none"]),
  },
  "python3-markdown": {
    probe: [PYTHON, ["-c", "import markdown"]],
    samples: ["mkdocs-loose-list", "mkdocs-nested-list", "definition-list"],
    render: pipe(PYTHON, ["-m", "markdown", "-x", "extra"]),
  },
};

describe.each(Object.entries(RENDERERS))("%s", (name, { probe, samples, render }) => {
  const isMissing = spawnSync(...probe).status !== 0;
  if (isMissing) console.warn(`Skipped the ${name} tests: it is not installed.`);
  const page = (html) => html.replace(/<blockquote>.*?<\/blockquote>/gs, "").replace(/\s+</g, "<");

  test.skipIf(isMissing).each(samples)("shows %s as before, with its threads", (each) => {
    const original = sample(each);
    const [{ comments }] = scatter(original);
    const { markdown, threads } = mergeAs(
      "A",
      original,
      ...comments.map((entry) => ({ ...entry, comment: `${entry.comment} \`${TEMPLATES}\`` })),
    );
    const html = render(markdown);
    expect(page(html).trim()).toBe(page(render(original)).trim());
    expect(html.match(/<strong>\[HIGH/g)).toHaveLength(threads.length);
    expect(stripThreads(markdown)).toBe(original);
  });
});

describe("threads stored by the first release", () => {
  test.each([
    ["colon-fence", "Api --> Queue"],
    ["definition-list", "Lease time"],
    ["hugo-paired-shortcode", "x := drain(queue)"],
    ["hugo-shortcode-in-quote", '{{< ref "a.md" >}}'],
    ["mkdocs-loose-list", "Drain the queue"],
    ["pandoc-caption", "ten requests"],
  ])("in %s read, strip, and stay as they are", (name, quote) => {
    const stored = sample(`stored/${name}`);
    const comment = "Use {{ a }} or `{% b %}`.";
    expect(listThreads(stored)).toMatchObject([{ quote, comment, outdated: false }]);
    expect(stripThreads(stored)).toBe(sample(name));
    expect(mergeAs("A", stored, add(quote, comment)).markdown).toBe(stored);
  });

  test("a new thread lines up with them", () => {
    const { markdown } = mergeAs("B", sample("stored/mkdocs-loose-list"), add("Drain"));
    expect(markdown.match(/^ *>/gm)).toEqual(["   >", "   >"]);
  });
});

test("the config's mdx globs choose the form, from any folder", async () => {
  const text = "# Plan\n\nThe owner is TBD.\n";
  const space = workspace({
    "spec-review.config.json": { mdx: ["docs/**/*.md"] },
    "docs/a.md": text,
    "notes/a.md": text,
  });
  space.git("init");
  await space.run(["a.md", "../notes/a.md"], { cwd: space.path("docs") });
  expect(space.read("docs/a.md")).toContain("{/* sr id=");
  expect(String(await compile(space.read("docs/a.md")))).toContain("blockquote");
  expect(space.read("notes/a.md")).toContain("<!-- sr id=");
});
