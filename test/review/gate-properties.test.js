// Promise 5 over random histories: edits, replies, resolves, strips, config changes and answers.
import fc from "fast-check";
import { expect, test } from "vitest";
import { listThreads, review, stripThreads } from "../../src/index.js";
import { compose } from "../../src/threads/document.js";
import { separate } from "../../src/threads/syntax/separate.js";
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

const belief = fc.record({
  verb: fc.constantFrom(...VERBS),
  style: fc.nat(1),
  place: fc.nat(2),
  reviewer: fc.constantFrom(...REVIEWERS),
  severity: fc.constantFrom(...SEVERITIES),
  confidence: fc.constantFrom("high", "high", "high", "low"),
});
const beliefs = fc.array(belief, { maxLength: 5 });
const step = fc.oneof(
  fc.record({ type: fc.constant("edit"), place: fc.nat(2), beliefs }),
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

/** While the text stays as it is, the model believes the same, and answers by the protocol. */
function answer({ who, threads }, world) {
  const own = world.beliefs.filter(({ reviewer }) =>
    who === "Panel" ? world.options.reviewers.includes(reviewer) : reviewer === who,
  );
  const verdicts = threads.flatMap(({ id, comment, status }) => {
    if (!own.some(({ verb }) => verb === defectOf(comment)))
      return [{ action: "remove", anchor: id }];
    return status === "RESOLVED" && world.reopens ? [{ action: "reopen", anchor: id }] : [];
  });
  const findings = own.map(({ verb, style, place, ...rest }) => ({
    ...rest,
    action: "add",
    anchor: sentence(place, world.versions[place]),
    comment: wording(verb, style),
  }));
  return [...verdicts, ...findings];
}

function apply(change, world, space) {
  const threads = space.threads();
  const perform = (action) =>
    space.write("doc.md", compose(act(separate(space.read()), action, "dana").document));
  const ids =
    change.type === "declineAll"
      ? threads.map(({ id }) => id)
      : [threads[change.pick % threads.length]?.id];
  if (change.type === "edit") {
    const { place } = change;
    space.edit(new RegExp(`^Part ${place} .*`, "m"), sentence(place, ++world.versions[place]));
    world.beliefs = change.beliefs;
  } else if (change.type === "configure") {
    world.options = change.options;
    space.write("spec-review.config.json", { rules: { placeholder: change.placeholder } });
  } else if (change.type === "strip") space.write("doc.md", stripThreads(space.read()));
  else if (!ids[0]) return;
  else if (change.type === "reply") perform({ type: "reply", id: ids[0], text: "Is it?" });
  else perform({ type: "resolve", ids, wontFix: change.type === "resolve" ? undefined : "Known." });
}

test("a finding that would block passes only if it was declined, and a review converges", async () => {
  const model = await fakeOpenAi();
  const history = fc.record({
    first: beliefs,
    steps: fc.array(step, { minLength: 3, maxLength: 8 }),
    canGroup: fc.boolean(),
    reopens: fc.boolean(),
  });
  const check = async ({ first, steps, canGroup, reopens }) => {
    const world = {
      beliefs: first,
      reopens,
      versions: [0, 0, 0],
      options: { failOn: "high", reviewers: REVIEWERS },
    };
    const space = workspace({
      "doc.md": `# One\n\n${sentence(0, 0)}\n${sentence(1, 0)}\n\n# Two\n\n${sentence(2, 0)}\nThe size is TBD.\n`,
    });
    model.answer = (call) =>
      call.who === "Grouper" ? (canGroup ? groupsBy(call, defectOf) : "No.") : answer(call, world);
    const run = (more) =>
      review("doc.md", {
        cwd: space.dir,
        env: space.env,
        baseUrl: `${model.url}/v1`,
        model: "fake",
        ...world.options,
        ...more,
      });
    for (const change of [undefined, ...steps]) {
      if (change) apply(change, world, space);
      const { exitCode } = await run();
      const reviewed = space.read();
      const threads = listThreads(reviewed);
      const declined = threads
        .filter(({ wontFix }) => wontFix)
        .map(({ comment }) => defectOf(comment));
      // The oracle is what the model would say if asked, so it also catches a cache that hides it.
      const { failOn, reviewers } = world.options;
      const blocking = world.beliefs.filter(
        ({ verb, reviewer, severity, confidence }) =>
          reviewers.includes(reviewer) &&
          confidence !== "low" &&
          !declined.includes(verb) &&
          SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(failOn.toUpperCase()),
      );
      expect(blocking.length > 0 ? [1] : [0, 1], reviewed).toContain(exitCode);
      const again = await run();
      expect([again.exitCode, again.usage.calls, space.read()]).toEqual([exitCode, 0, reviewed]);
    }
  };
  await fc.assert(fc.asyncProperty(history, check), fuzzOptions(20));
});
