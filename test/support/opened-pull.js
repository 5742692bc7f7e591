import { fakeOpenAi } from "./fake-openai.js";
import { add } from "./promises.js";
import { pullRequest } from "./runner.js";

const FILLER = Array.from({ length: 8 }, (_, index) => `Old line ${index}.\n\n`).join("");
export const OLD = `# Overview\n\nThe owner is TBD. See [limits](#limits).\n\n${FILLER}# Limits\n\n${FILLER}# Storage\n\nNothing yet.\n`;
export const NEW = OLD.replace("# Limits", "# Quotas").replace(
  "Nothing yet.",
  "Tokens are stored in plain form.\n\nSessions never expire.",
);
const DEFECTS = { "in plain form": "Store a hash.", "never expire": "Set a lifetime." };
export const DOC = "specs/my café.md";

/** Raises each defect that the text has, in new words every time, and removes those that are gone. */
async function reviewer() {
  const model = await fakeOpenAi(({ who, document, threads }) =>
    who !== "SecurityReviewer"
      ? []
      : [
          ...threads
            .filter(({ quote }) => !document.includes(quote))
            .map(({ id }) => ({ action: "remove", anchor: id })),
          ...Object.entries(DEFECTS)
            .filter(([quote]) => document.includes(quote))
            .map(([quote, fix]) => add(quote, threads.length > 0 ? `Again: ${fix}` : fix)),
        ],
  );
  return { model, inputs: { "base-url": `${model.url}/v1`, model: "fake" } };
}

export async function opened(text = NEW, base = {}) {
  const pull = await pullRequest({ [DOC]: OLD, ...base });
  pull.push({ [DOC]: text });
  return { ...pull, ...(await reviewer()) };
}
