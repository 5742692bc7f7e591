import { mergeComments } from "../../src/index.js";
import { add } from "./promises.js";

/** The text with a thread that suggests "for a day" in place of `find`, and one that asks about `asked`. */
export const withOffers = (text, find, asked) =>
  mergeComments(text, [
    {
      reviewer: "Auditor",
      comments: [
        { ...add(find, "Too long."), edits: [{ find, replace: "for a day" }] },
        { ...add(asked, "Is this wanted?"), options: ["Yes", "No"] },
      ],
    },
  ]).markdown;
