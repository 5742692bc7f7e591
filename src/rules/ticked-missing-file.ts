import { posix } from "node:path";
import { isInLayout } from "../layouts/index.js";
import { folder } from "../layouts/plain.js";
import { planOf } from "../layouts/plan/plan.js";
import { code } from "../markdown/prose.js";
import type { Hit, Rule, RuleInput } from "./rule.js";
import { targetOf } from "./support/task-files.js";

const MAY_BE_GONE =
  /\b(?:remov|delet|renam|mov(?:e|ing)|drop|replac|migrat|skip|defer|cancel|temporar|instead|e\.g|n\/a|not needed|if\b|or\b)|~~/i;
// Whoever ticked it has said what was done instead.
const HAS_NOTE =
  /\bnotes?\**:|(?:[(–—→✅-] ?\W{0,2}\w+ed|\b(?:implemented|covered|done|merged)) (?:in|by|into|via|as)\b/iu;
const IS_UNTRACKED =
  /(?:^|\/)(?:dist|build|out|target|coverage|tmp|node_modules|\.[^/]*)\/|\.(?:env|log|local)\b/;

// "[REPO: core]", "in the client repository": the paths below start somewhere else.
const OTHER_REPOSITORY =
  /\brepo(?:sitory)?\**:|\b(?:in|from) the [\w`-]+ repo(?:sitory)?\b(?! (?:class|layer|pattern|interface))/i;

/** Later work moves and deletes files, so only the newest feature's ticks can be held against them. */
function isHistory({ body, feature, list }: RuleInput): boolean {
  const number = (name: string | undefined): number =>
    Number(
      /^\d+(?:[-.]\d+)*/
        .exec(name ?? "")?.[0]
        .replace(/[-.]/, ".")
        .replace(/-/g, ""),
    );
  // Where names give no order, a finished list is taken for an old one.
  const isFinished = !body.text.includes("[ ]");
  if (feature?.role === "archive") return true;
  if (feature?.layout.name === folder.name) return isFinished;
  if (!isInLayout(feature) || !feature.feature) return false;
  const others = (list(`/${feature.home}`) ?? []).filter(
    (name) =>
      !name.startsWith(feature.feature ?? "") && /\/$|\.md$/.test(name) && !/archive/i.test(name),
  );
  const own = number(feature.feature);
  return others.some((name) =>
    Number.isNaN(own) || number(name) === own ? isFinished : number(name) > own,
  );
}

export const tickedMissingFile: Rule = {
  id: "ticked-missing-file",
  reviewer: "CompletenessReviewer",
  severity: "LOW",
  keysAreKinds: true,
  summary:
    "A ticked task of the newest feature that writes a file which is not in the project. A new extension, whole folders that have gone, and lists that mostly miss are spared.",
  check(input) {
    const { body, feature, exists, list } = input;
    if (OTHER_REPOSITORY.test(body.text)) return [];
    const tasks = planOf(body, feature);
    const written = tasks.flatMap(({ item }) => (item?.isTicked && targetOf(item.text)) || []);
    if (written.length === 0 || isHistory(input)) return [];
    const removals = tasks.flatMap(({ item }) =>
      item && MAY_BE_GONE.test(item.text) ? [item.text] : [],
    );
    const roots = ["/", `/${feature?.base ?? ""}`, ""];
    const isAbsent = (path: string): boolean =>
      roots.every((root) => exists(root + path) === false);
    const absent = written.filter(isAbsent).length;
    // A list that mostly misses is about another project, or about this one as it once was.
    if (absent > 3 && absent > written.length / 2) return [];
    const hits = tasks.flatMap(({ item, at, end, label }): Hit[] => {
      if (HAS_NOTE.test(body.text.slice(at.start, end))) return [];
      const file = item?.isTicked ? targetOf(item.text) : undefined;
      if (!file || IS_UNTRACKED.test(file) || removals.some((text) => text.includes(file)))
        return [];
      // Without its first folder, the path may start from some package that is not named.
      const isRooted = roots.some((root) => exists(root + file.split("/")[0]));
      if (!isRooted || !isAbsent(file)) return [];
      // It was written, and has since become a folder or changed its language.
      const { dir, name } = posix.parse(file);
      const beside = roots.flatMap((root) => list(root + dir) ?? []);
      if (beside.some((other) => posix.parse(other).name === name)) return [];
      const message = `${label} is ticked, but ${code(file)} is not there. Correct the path if the file has moved, or untick the task.`;
      return [{ key: file, sharedKey: "moved", at, message }];
    });
    // Many files that went with their folders are a part that was taken out, or another project's.
    const uprooted = hits.filter(
      ({ key }) => !roots.some((root) => exists(root + posix.dirname(key))),
    );
    return uprooted.length >= 3 && uprooted.length > hits.length / 2 ? [] : hits;
  },
  valid: [
    {
      markdown:
        "- [x] T001 Create src/db/a.ts\n- [x] T002 Create src/db/b.ts\n- [x] T003 Create src/api/c.ts",
      files: { "src/c.ts": "" },
    },
    {
      markdown: [1, 2, 3, 4].map((n) => `- [x] T00${n} Create src/part${n}.ts`).join("\n"),
      files: { "src/c.ts": "" },
    },
    {
      markdown: "- [x] T001 Create `src/a.ts`\n  - Note: it is in `c.ts`",
      files: { "src/c.ts": "" },
    },
    {
      markdown: "- [x] T001 Create src/a.js\n- [x] T002 Create src/b.py",
      files: { "src/a.ts": "", "src/b/c.py": "" },
    },
    { markdown: "- [x] T001 Create src/a.ts - Folded into the client", files: { "src/c.ts": "" } },
    {
      markdown: "- [x] T001 Create `src/lib/a.ts`",
      files: { "src/c.ts": "", ".gitignore": "lib/" },
    },
    { markdown: "**[REPO: core]**\n\n- [x] T001 Create `src/a.ts`", files: { "src/c.ts": "" } },
    {
      markdown:
        "- [x] T001 Create `src/a.ts`\n- [x] T002 Delete `src/a.ts`\n- [ ] T003 Create `src/b.ts`",
      files: { "src/c.ts": "" },
    },
  ],
  invalid: [
    {
      markdown: "- [x] T001 Modify `src/commands/update.ts`",
      files: { "src/core/update.ts": "" },
      says: "`src/commands/update.ts` is not there",
    },
  ],
};
