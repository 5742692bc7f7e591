// A feature with planted defects, and a scripted model that knows them. The model keeps no state and
// is not told which build asks: it reads the prompt, and uses a key only if the prompt describes it.
import { FEATURE, type Files, specKitFeature } from "./feature-inputs.js";

export interface Defect {
  file: string;
  reviewer: string;
  severity: string;
  /** The sentence at fault, and what mends it. */
  wrong: string;
  right: string;
  comment: string;
  /** Only the team can settle it. `right` is the first option. */
  otherOption?: string;
  /** It is a defect only once this decision stands in another document. */
  after?: Defect;
}

const contract = (number: number): string => `contracts/endpoint-00${number}.md`;

const RETENTION: Defect = {
  file: "spec.md",
  reviewer: "CompletenessReviewer",
  severity: "HIGH",
  wrong: "A finished export stays on disk for a while.",
  right: "A finished export is deleted after 30 days.",
  otherOption: "A finished export is kept for seven years.",
  comment: "No retention period is given, so storage cannot be sized.",
};
const ACCESS: Defect = {
  file: "spec.md",
  reviewer: "SecurityReviewer",
  severity: "HIGH",
  wrong: "The right people may download the file.",
  right: "Only the account's owner may download the file.",
  otherOption: "Every member of the account may download the file.",
  comment: "Nobody is named, so no access check can be written.",
};
export const DECISIONS = [RETENTION, ACCESS];

export const WONT_FIX: Defect = {
  file: "plan.md",
  reviewer: "EfficiencyReviewer",
  severity: "HIGH",
  wrong: "A single process handles the whole queue.",
  right: "A pool of processes handles the queue.",
  comment: "One large tenant will delay everybody else.",
};

const slip = (file: string, reviewer: string, wrong: string, right: string, comment: string) => ({
  ...{ file, wrong, right, comment },
  reviewer: `${reviewer}Reviewer`,
  severity: "MEDIUM",
});
const follows = (after: Defect, file: string, wrong: string, right: string): Defect => ({
  ...slip(file, "Maintainability", wrong, right, `This contradicts the spec: ${after.right}`),
  severity: "HIGH",
  after,
});

export const DEFECTS: Defect[] = [
  ...DECISIONS,
  WONT_FIX,
  slip(
    "plan.md",
    "Security",
    "Links are served over plain HTTP.",
    "Links are served over HTTPS.",
    "Anyone on the path can read a link.",
  ),
  slip(
    "tasks.md",
    "Maintainability",
    "The migration runs after the deploy.",
    "The migration runs before the deploy.",
    "The new code would start without its table.",
  ),
  slip(
    contract(1),
    "Completeness",
    "An unknown id is answered with status 200.",
    "An unknown id is answered with status 404.",
    "A client cannot tell a missing export from an empty one.",
  ),
  slip(
    contract(2),
    "Efficiency",
    "Rows are fetched with one query each.",
    "Rows are fetched with one query in all.",
    "A large month makes thousands of round trips.",
  ),
  follows(
    RETENTION,
    "plan.md",
    "No job ever removes old files.",
    "A daily job removes files over 30 days old.",
  ),
  follows(
    RETENTION,
    contract(3),
    "The listing goes back to the first export.",
    "The listing goes back 30 days.",
  ),
  follows(
    ACCESS,
    "tasks.md",
    "The download is tested as an ordinary member.",
    "The download is tested as the owner.",
  ),
];

export function weekFeature(): Files {
  const files = specKitFeature(6);
  for (const [index, { file, wrong }] of DEFECTS.entries())
    files[`${FEATURE}/${file}`] += `\n## Note ${index + 1}\n\n${wrong}\n`;
  return files;
}

interface ShownThread {
  id: string;
  path?: string;
  status: string;
  quote: string;
  replies?: { text: string }[];
}

const isDecided = ({ replies = [] }: ShownThread): boolean =>
  replies.some(({ text }) => text.startsWith("Decided:"));
const pathOf = ({ file }: Defect): string => `${FEATURE}/${file}`;
const editOf = ({ wrong, right }: Defect) => ({ find: wrong, replace: right });

function threadsIn(prompt: string): { thread: ShownThread; defect: Defect | undefined }[] {
  return (prompt.match(/^\{"id":.*/gm) ?? []).map((line) => {
    const thread = JSON.parse(line) as ShownThread;
    return { thread, defect: DEFECTS.find(({ wrong }) => wrong.includes(thread.quote)) };
  });
}

function review(prompt: string, reviewer: string): object[] {
  const document = /^<(document-\w+)>$([\s\S]*)^<\/\1>$/m.exec(prompt)?.[2] ?? "";
  const threads = threadsIn(prompt);
  const verdicts = threads.flatMap(({ thread, defect }): object[] => {
    const about = { anchor: thread.id, path: thread.path };
    if (!defect) return [];
    if (document.includes(defect.wrong))
      return thread.status === "RESOLVED" ? [{ ...about, action: "reopen" }] : [];
    return [{ ...about, action: "remove", comment: isDecided(thread) ? defect.right : null }];
  });
  const found = DEFECTS.filter(
    (defect) =>
      defect.reviewer === reviewer &&
      document.includes(defect.wrong) &&
      (!defect.after || prompt.includes(`\n${defect.after.right}`)) &&
      !threads.some((each) => each.defect === defect),
  ).map((defect) => {
    const { wrong, right, severity, comment, otherOption } = defect;
    const offer = otherOption
      ? prompt.includes("| `options` |") && { options: [right, otherOption] }
      : prompt.includes("| `edits` |") && defect !== WONT_FIX && { edits: [editOf(defect)] };
    const path = prompt.includes("one more key, `path`") ? pathOf(defect) : undefined;
    return { action: "add", anchor: wrong, severity, comment, confidence: "high", path, ...offer };
  });
  return [...verdicts, ...found];
}

function write(prompt: string): object[] {
  return threadsIn(prompt).map(({ thread, defect }) => {
    const { id } = thread;
    if (!defect || (defect.otherOption && !isDecided(thread)))
      return { id, action: "decline", reply: "That is for the team.", edits: [] };
    const elsewhere = DEFECTS.filter(
      ({ after, wrong }) =>
        after === defect && prompt.includes("| `path` |") && prompt.includes(wrong),
    ).map((each) => ({ ...editOf(each), path: pathOf(each) }));
    return { id, action: "fix", reply: "Reworded.", edits: [editOf(defect), ...elsewhere] };
  });
}

export function replyTo(prompt: string): object {
  const role = /^# You are (\w+)/m.exec(prompt)?.[1] ?? "";
  if (role === "Grouper") return { groups: [] };
  return role === "Author" ? { answers: write(prompt) } : { comments: review(prompt, role) };
}
