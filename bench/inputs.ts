import { readFileSync } from "node:fs";

const repeat = (count: number, piece: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => piece(index)).join("");
const sentence = (index: number): string =>
  `Item ${index} keeps its \`state\` in the **shared** store for a [while](https://example.com/${index}).`;

/** A realistic spec of 10 KB, with defects, so that the run includes a write. */
export function sampleSpec(): string {
  const read = (name: string): string => readFileSync(`fixtures/${name}.md`, "utf8");
  return [read("session-store"), read("eval/a-webhook-delivery"), read("eval/c-share-links")]
    .join("\n")
    .slice(0, 10_000)
    .replace(/[^\n]*$/, "");
}

export const SHAPES: Record<string, (size: number) => string> = {
  prose: (size) =>
    repeat(
      size,
      (index) => `${index % 20 === 0 ? `## Part ${index}\n\n` : ""}${sentence(index)}\n\n`,
    ),
  "one list": (size) => repeat(size, (index) => `- ${sentence(index)}\n`),
  "one table": (size) =>
    `| Id | Note |\n| - | - |\n${repeat(size, (index) => `| ${index} | ${sentence(index)} |\n`)}`,
  "one line": (size) => `${repeat(size, (index) => `${sentence(index)} `)}\n`,
};

export function commentsOn(size: number): string {
  return JSON.stringify(
    Array.from({ length: size }, (_, index) => ({
      action: "add",
      anchor: `Item ${index} keeps its state`,
      severity: "LOW",
      comment: `Why ${index}?`,
    })),
  );
}

export const OVER_THE_LIMITS: Record<string, () => string> = {
  "an 11 MB file": () => "word ".repeat(2_300_000),
  "6,000 nested quotes": () => `${">".repeat(6000)} deep\n`,
  "a million table cells": () => `| a | b |\n| - | - |\n${"|a|b|\n".repeat(500_000)}`,
};
