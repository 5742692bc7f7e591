// What a release promised stays. Later releases may add to it, and the fixtures are never rewritten.
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { buildProgram } from "../src/cli/program.js";
import { listThreads, stripThreads } from "../src/index.js";
import { fakeOpenAi } from "./support/fake-openai.js";
import { fixture, PROJECT, workspace } from "./support/workspace.js";

/** `setUp` writes the project that was reviewed, and `relax` frees the parts of its report that may change. */
const RELEASES = [
  {
    folder: "format-1",
    setUp(space) {
      space.write("doc.md", fixture("format-1/report-input.md"));
      space.write("ticket.md", fixture("format-1/report-ticket.md"));
    },
    relax(was, { calls }) {
      // The release made no call to compare findings.
      const more = calls.filter(({ who }) => who === "Grouper").length;
      was.usage.calls += more;
      was.usage.inputTokens += more * 100;
      was.usage.outputTokens += more * 10;
    },
  },
  {
    folder: "format-1/release-2",
    setUp(space) {
      cpSync(join(PROJECT, "fixtures/format-1/release-2/project"), space.dir, { recursive: true });
      space.git("init");
      space.git("add", ".");
    },
    // How a feature is split into prompts may change, and with it the cost and each file's context.
    relax(was) {
      was.usage = shapeOf(was.usage);
      const entry = expect.objectContaining(shapeOf(was.files[0].context[0]));
      const isList = (list) => list.length > 0 && list.every((each) => entry.asymmetricMatch(each));
      for (const file of was.files) file.context = expect.toSatisfy(isList);
    },
  },
];

const shapeOf = (sample) =>
  Object.fromEntries(
    Object.entries(sample).map(([key, value]) => [key, expect.any(value.constructor)]),
  );

/** Our own sentences may be reworded. What a person or a model wrote may not. */
function allowRewording(key, value) {
  if (key === "message") return expect.any(String);
  return value?.rule ? { ...value, comment: expect.any(String) } : value;
}

/** Each reviewer gives those of its findings that quote a document under review in the prompt. */
const scriptedModel = (replies) =>
  fakeOpenAi(({ who, prompt }) => {
    if (who === "Grouper") return '{"groups": []}';
    if (!Array.isArray(replies[who])) return replies[who];
    const documents = [...prompt.matchAll(/<(document-\w+)[^>]*>([\s\S]*?)<\/\1>/g)];
    return replies[who].filter(({ anchor }) =>
      documents.some(([, , text]) => text.includes(anchor)),
    );
  });

describe.each(RELEASES)("the release in $folder", ({ folder, setUp, relax }) => {
  const released = (name, reviver) => JSON.parse(fixture(`${folder}/${name}.json`), reviver);
  const { commands, config, rules, action } = released("interface");

  test.each(Object.entries(commands))("%s keeps its arguments, flags and choices", (name, was) => {
    const command = buildProgram(() => {}).commands.find((each) => each.name() === name);
    expect(command).toBeDefined();
    const now = command.registeredArguments;
    expect(now.length).toBeGreaterThanOrEqual(was.arguments.length);
    for (const [index, argument] of now.entries()) {
      if (!was.arguments[index]?.required) expect(argument.required).toBe(false);
      if (was.arguments[index]?.variadic) expect(argument.variadic).toBe(true);
    }
    for (const [flag, { takesValue, choices }] of Object.entries(was.flags)) {
      const option = command.options.find(({ long }) => long === flag);
      expect(option, flag).toMatchObject({ required: takesValue });
      if (choices) expect(option.argChoices, flag).toEqual(expect.arrayContaining(choices));
      else expect(option.argChoices, flag).toBeUndefined();
    }
    for (const { long } of command.options.filter(({ mandatory }) => mandatory))
      expect(was.flags[long]?.mandatory, `${long} was optional`).toBe(true);
  });

  test("every config key is still taken, with each of its sample values", async () => {
    const space = workspace({ "reviewers/Privacy.md": "You follow personal data.\n" });
    const longest = Math.max(...Object.values(config).map((values) => values.length));
    for (let index = 0; index < longest; index++) {
      const entries = Object.entries(config).map(([key, all]) => [key, all[index % all.length]]);
      space.write("spec-review.config.json", Object.fromEntries(entries));
      expect(await space.run(["rules"])).toMatchObject({ code: 0, stderr: "" });
    }
  });

  test("every rule id remains", async () => {
    const { report } = await workspace().json(["rules"]);
    expect(report.rules.map(({ id }) => id)).toEqual(expect.arrayContaining(rules));
  });

  test("the Action keeps its inputs, their defaults, and its outputs", () => {
    const { inputs, outputs } = parse(readFileSync(join(PROJECT, "action.yml"), "utf8"));
    expect(inputs).toMatchObject(action.inputs);
    expect(Object.values(inputs).filter(({ required }) => required)).toEqual([]);
    expect(Object.keys(outputs)).toEqual(expect.arrayContaining(action.outputs));
  });

  test("its threads are read as they were, and strip to the same text", () => {
    const markdown = fixture(`${folder}/threads.md`);
    expect(listThreads(markdown)).toMatchObject(released("threads"));
    expect(stripThreads(markdown)).toBe(fixture(`${folder}/stripped.md`));
  });

  test("the JSON report keeps every field and value", async () => {
    const { args, replies } = released("report-run");
    const model = await scriptedModel(replies);
    const space = workspace();
    setUp(space);
    // A rule added since then may find more, so only the released ones are left on.
    const added = (await space.json(["rules"])).report.rules.filter(
      ({ id }) => !rules.includes(id),
    );
    space.write("spec-review.config.json", {
      rules: Object.fromEntries(added.map(({ id }) => [id, "off"])),
    });
    const { code, report } = await space.json([...args, ...model.flags]);
    const was = released("report", allowRewording);
    relax(was, model);
    expect([code, report]).toMatchObject([was.exitCode, was]);
  });
});

test("leftovers of a template that have a thread each keep them, and get no shared one", async () => {
  const stored = fixture("format-1/template-threads.md");
  const space = workspace({ "specs/001-a/plan.md": stored });
  const { file } = await space.json(["specs"]);
  expect([file.threads.length, space.read("specs/001-a/plan.md")]).toEqual([3, stored]);
});
