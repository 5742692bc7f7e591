import { expect } from "vitest";
import { listThreads, mergeComments, stripThreads } from "../../src/index.js";
import { meaningOf } from "./meaning.js";

export const add = (anchor, comment = "Say why.", more = {}) => ({
  action: "add",
  anchor,
  severity: "HIGH",
  comment,
  ...more,
});

export const mergeAs = (reviewer, markdown, ...comments) =>
  mergeComments(markdown, [{ reviewer, comments }]);

/** Two reviewers' comments on every `step`th line that has text. */
export function scatter(markdown, step = 1) {
  const comments = markdown
    .split(/\r\n|\n|\r/)
    .map((text, index) => add(text.trim().slice(0, 80), `Note ${index}.`, { line: index + 1 }))
    .filter(({ anchor }) => anchor)
    .filter((_, index) => index % step === 0);
  return [
    { reviewer: "A", comments: [...comments, add("zq absent zq", "Lost.")] },
    { reviewer: "B", comments: comments.filter((_, index) => index % 3 === 0) },
  ];
}

/** Checks promises 1, 2 and 4 on a document that has no threads yet. */
export function expectPromises(markdown, reviews, options) {
  const merged = mergeComments(markdown, reviews, options);
  expect(stripThreads(merged.markdown, options)).toBe(markdown);
  expect(listThreads(merged.markdown, options)).toEqual(merged.threads);
  expect(merged.threads).toHaveLength(merged.changes.added);
  const meaning = meaningOf(merged.markdown);
  expect(meaning.html).toBe(meaningOf(markdown).html);
  expect(meaning.threads).toHaveLength(merged.changes.added);

  // Line numbers refer to the file as it stands, so they move with the threads.
  const lines = new Map(merged.threads.map((thread) => [thread.comment, thread.targetLine]));
  const again = reviews.map(({ reviewer, comments }) => ({
    reviewer,
    comments: comments.map((entry) => ({ ...entry, line: entry.line && lines.get(entry.comment) })),
  }));
  expect(mergeComments(merged.markdown, again, options).markdown).toBe(merged.markdown);
  return merged;
}
