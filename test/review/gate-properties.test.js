// Promise 5 over random histories of a feature: edits, replies, resolves, strips, config changes,
// answers, and runs of one file, of shards and of `fix`.
import fc from "fast-check";
import { expect, test } from "vitest";
import { review, stripThreads } from "../../src/index.js";
import { resolveSettings } from "../../src/project/settings.js";
import { selectFeatures } from "../../src/review/documents.js";
import { buildReport } from "../../src/review/report.js";
import { openSession } from "../../src/review/session.js";
import { compose } from "../../src/threads/document.js";
import { separate } from "../../src/threads/syntax/separate.js";
import { fix } from "../../src/workflows/fix.js";
import { act } from "../../src/workflows/thread-actions.js";
import { fakeOpenAi, groupsBy } from "../support/fake-openai.js";
import { fuzzOptions } from "../support/fuzz.js";
import { workspace } from "../support/workspace.js";

const SEVERITIES = ["CRITICAL", "HIGH", "MEDIUM", "LOW"];
const REVIEWERS = ["SecurityReviewer", "CompletenessReviewer"];
const VERBS = ["read", "delete", "forge", "list", "lock"];
// Different defects share nearly all their words, and one defect's wordings share few.
const wording = (verb, style) =>
  [
    `Any tenant can ${verb} the reports of other tenants in the bucket.`,
    `Nothing stops outsiders who ${verb} files.`,
  ][style];
const defectOf = (comment) => VERBS.find((verb) => comment.includes(` ${verb} `));
const sentence = (place, version) => `Part ${place} stores item ${place}${version} for ever.`;
const FOLDER = "specs/001-a";
/** The file of each place. The first two places share a paragraph. */
const FILES = ["spec", "spec", "plan", "tasks"].map((name) => `${FOLDER}/${name}.md`);
const PATHS = [...new Set(FILES)];

const belief = fc.record({
  verb: fc.constantFrom(...VERBS),
  style: fc.nat(1),
  place: fc.nat(3),
  reviewer: fc.constantFrom(...REVIEWERS),
  severity: fc.constantFrom(...SEVERITIES),
  confidence: fc.constantFrom("high", "high", "high", "low"),
});
const beliefs = fc.array(belief, { maxLength: 5 });
const step = fc.oneof(
  fc.record({ type: fc.constant("edit"), place: fc.nat(3), beliefs }),
  fc.record({
    type: fc.constantFrom("reply", "resolve", "decline", "decline", "declineAll", "strip"),
    pick: fc.nat(9),
  }),
  fc.record({
    type: fc.constant("configure"),
    options: fc.record({
      failOn: fc.constantFrom("critical", "high", "medium", "low"),
      maxFindings: fc.constantFrom(1, 2, 10),
      reviewers: fc.subarray(REVIEWERS, { minLength: 1 }),
      quick: fc.boolean(),
    }),
    placeholder: fc.constantFrom("off", "high", "low"),
  }),
);

const how = fc.constantFrom("folder", "folder", "shards", "fix", ...PATHS);

/** While the text stays as it is, the model believes the same, and answers by the protocol. */
function answer({ who, threads, document }, world) {
  if (who === "Author") {
    // Half of its fixes miss, and leave the reviewers believing what they did.
    return threads.map(({ id, comment, quote }, index) => {
      const place = Number(/^Part (\d)/.exec(quote)?.[1]);
      if (index > 0 || !document.includes(`Part ${place} `))
        return { id, action: "decline", reply: "No." };
      const edits = [
        {
          find: sentence(place, world.versions[place]),
          replace: sentence(place, ++world.versions[place]),
        },
      ];
      if (world.versions[place] % 2)
        world.beliefs = world.beliefs.filter(({ verb }) => verb !== defectOf(comment));
      return { id, action: "fix", reply: "Done.", edits };
    });
  }
  const own = world.beliefs.filter(({ reviewer }) =>
    who === "Panel" ? world.options.reviewers.includes(reviewer) : reviewer === who,
  );
  const verdicts = threads.flatMap(({ id, path, comment, status }) => {
    if (!own.some(({ verb }) => verb === defectOf(comment)))
      return [{ action: "remove", anchor: id, path }];
    return status === "RESOLVED" && world.reopens ? [{ action: "reopen", anchor: id, path }] : [];
  });
  const findings = own
    .filter(({ place }) => document.includes(`Part ${place} `))
    .map(({ verb, style, place, ...rest }) => ({
      ...rest,
      action: "add",
      anchor: sentence(place, world.versions[place]),
      comment: wording(verb, style),
    }));
  return [...verdicts, ...findings];
}

function apply(change, world, space) {
  const threads = PATHS.flatMap((path) => space.threads(path).map(({ id }) => ({ id, path })));
  const chosen =
    change.type === "declineAll"
      ? threads
      : threads.slice(change.pick % threads.length).slice(0, 1);
  if (change.type === "edit") {
    const { place } = change;
    space.edit(
      new RegExp(`^Part ${place} .*`, "m"),
      sentence(place, ++world.versions[place]),
      FILES[place],
    );
    world.beliefs = change.beliefs;
  } else if (change.type === "configure") {
    world.options = change.options;
    space.write("spec-review.config.json", { rules: { placeholder: change.placeholder } });
  } else {
    for (const { id, path } of chosen) {
      const wontFix = change.type === "resolve" ? undefined : "Known.";
      const action =
        change.type === "reply"
          ? { type: "reply", id, text: "Is it?" }
          : { type: "resolve", ids: [id], wontFix };
      const text = space.read(path);
      space.write(
        path,
        change.type === "strip"
          ? stripThreads(text)
          : compose(act(separate(text), action, "dana").document),
      );
    }
  }
}

/** The worst exit code of a run, and its calls. */
async function run(way, options) {
  const reports = [];
  if (way === "fix") {
    const session = await openSession(await resolveSettings(options));
    const { features } = await selectFeatures([FOLDER], session.settings);
    const fixed = await fix([features[0].inputs], session, { rounds: 2 });
    reports.push(
      buildReport(
        fixed.map((each) => each.report ?? each),
        session.settings,
        session.caller,
      ),
    );
  } else if (way === "shards")
    for (const shard of ["1/2", "2/2"]) reports.push(await review(FOLDER, { ...options, shard }));
  else reports.push(await review(way === "folder" ? FOLDER : way, options));
  return {
    exitCode: Math.max(...reports.map(({ exitCode }) => exitCode)),
    calls: reports.reduce((sum, { usage }) => sum + usage.calls, 0),
  };
}

test("a finding that would block passes only if it was declined, and a review converges", async () => {
  const model = await fakeOpenAi();
  const history = fc.record({
    first: beliefs,
    steps: fc.array(fc.tuple(step, how), { minLength: 3, maxLength: 8 }),
    canGroup: fc.boolean(),
    reopens: fc.boolean(),
  });
  const check = async ({ first, steps, canGroup, reopens }) => {
    const world = {
      beliefs: first,
      reopens,
      versions: [0, 0, 0, 0],
      options: { failOn: "high", reviewers: REVIEWERS },
    };
    const space = workspace({
      [FILES[0]]: `# One\n\n${sentence(0, 0)}\n${sentence(1, 0)}\n\n# Size\n\nThe size is TBD.\n`,
      [FILES[2]]: `# Two\n\n${sentence(2, 0)}\n`,
      [FILES[3]]: `# Three\n\n${sentence(3, 0)}\n`,
    });
    const texts = () => PATHS.map((path) => space.read(path));
    model.answer = (call) =>
      call.who === "Grouper" ? (canGroup ? groupsBy(call, defectOf) : "No.") : answer(call, world);
    for (const [change, way] of [[undefined, "folder"], ...steps]) {
      if (change) apply(change, world, space);
      const options = {
        cwd: space.dir,
        env: space.env,
        baseUrl: `${model.url}/v1`,
        model: "fake",
        ...world.options,
      };
      const before = texts();
      const { exitCode } = await run(way, options);
      const reviewed = texts();
      const isInRun = (path) => !PATHS.includes(way) || path === way;
      const others = (all) => all.filter((_, index) => !isInRun(PATHS[index]));
      expect(others(reviewed)).toEqual(others(before));
      const declined = PATHS.flatMap((path) => space.threads(path))
        .filter(({ wontFix }) => wontFix)
        .map(({ comment }) => defectOf(comment));
      // The oracle is what the model would say if asked, so it also catches a cache that hides it.
      const { failOn, reviewers } = world.options;
      const blocking = world.beliefs.filter(
        ({ verb, place, reviewer, severity, confidence }) =>
          isInRun(FILES[place]) &&
          reviewers.includes(reviewer) &&
          confidence !== "low" &&
          !declined.includes(verb) &&
          SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(failOn.toUpperCase()),
      );
      expect(blocking.length > 0 ? [1] : [0, 1], reviewed.join("\n")).toContain(exitCode);
      const again = await run(PATHS.includes(way) ? way : "folder", options);
      expect([again, texts()]).toEqual([{ exitCode, calls: 0 }, reviewed]);
    }
  };
  await fc.assert(fc.asyncProperty(history, check), fuzzOptions(20));
});
