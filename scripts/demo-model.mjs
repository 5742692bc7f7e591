// The demo's stand-in for a model. It understands nothing: these are set answers for fixtures/demo.
import { text } from "node:stream/consumers";

const [SPEC, PLAN, TASKS] = ["spec", "plan", "tasks"].map((name) => `specs/003-export/${name}.md`);
const DECIDED = "Old exports MUST be deleted after 30 days";

const FINDINGS = {
  MaintainabilityReviewer: {
    path: PLAN,
    anchor: "Links are signed for 7 days",
    comment: "FR-002 says that a link stops working after 24 hours.",
    edits: [{ find: "7 days", replace: "24 hours" }],
  },
  CompletenessReviewer: {
    path: SPEC,
    anchor: "MUST be deleted after a while",
    comment: "How long is an export kept?",
    options: ["Delete it after 30 days", "Delete it when its link expires"],
  },
};

const EDITS = [
  { path: SPEC, find: "after a while", replace: "after 30 days" },
  { path: PLAN, find: "deletes old exports", replace: "deletes exports over 30 days old" },
  { path: TASKS, find: "Delete old exports", replace: "Delete exports over 30 days old" },
];

const prompt = await text(process.stdin);
const role = /^# You are (\w+)/m.exec(prompt)?.[1];
const threads = (prompt.match(/^\{"id":.*/gm) ?? []).map((line) => JSON.parse(line));

function reply() {
  if (role === "Grouper") return { groups: [] };
  if (role === "Author") {
    const answer = { action: "fix", reply: "All three documents say 30 days.", edits: EDITS };
    return { answers: threads.map(({ id }) => ({ id, ...answer })) };
  }
  const mended = threads
    .filter(({ quoteIsGone }) => quoteIsGone)
    .map(({ id, path, options }) => ({
      action: "remove",
      anchor: id,
      path,
      comment: options ? DECIDED : null,
    }));
  const found = Object.entries(FINDINGS)
    .filter(([name, { anchor }]) => name === role && !threads[0] && prompt.includes(anchor))
    .map(([, finding]) => ({ action: "add", severity: "HIGH", confidence: "high", ...finding }));
  return { comments: [...mended, ...found] };
}

console.log(JSON.stringify(reply()));
