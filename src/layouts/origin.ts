import { posix } from "node:path";
import { findFrontMatter } from "../markdown/front-matter.js";
import { LINE_END } from "../markdown/lines.js";

const OPENING_LINES = 30;
const PATH = /[^\s"'`()[\]<>,*|@]+\.mdx?(?![\w-])/g;
const NAMES_A_SPEC =
  /\b(?:spec\w*|design|origin|requirements?|prd|source|based on|implements?|brainstorm|context|companions)\b/i;
const SPEC_FIELD = /^[\s>*_-]*(?:spec|implements)[*_]*:/im;
const FILLER = new Set(
  "a and the for of design spec requirements brainstorm plan tasks impl implementation feat feature fix refactor".split(
    " ",
  ),
);

/** Where the design documents of a plan may lie, from its own folder. */
export const DESIGN_FOLDERS = [".", "../specs", "../designs", "../brainstorms"];

function openingOf(text: string): { matter: string; lines: string[] } {
  const matter = findFrontMatter(text);
  const lines = text
    .slice(matter?.end)
    .slice(0, 6000)
    .split(LINE_END)
    // A thread may quote a path, and must not push the author's lines out of the opening.
    .filter(
      (line) =>
        line.trim() !== "" && !/^\s*>(?:\s*$| \*\*\[| \*\*(?!spec|design)[^*]+:\*\*)/i.test(line),
    );
  return { matter: matter?.value ?? "", lines: lines.slice(0, OPENING_LINES) };
}

/** Whatever its file is called, it says that it is a plan. */
export function callsItselfPlan(text: string): boolean {
  const { matter, lines } = openingOf(text);
  const fields = [...matter.split(LINE_END), ...lines].filter((line) => SPEC_FIELD.test(line));
  return (
    fields.some((line) => /\.mdx?\b/.test(line)) ||
    /^# .*\bimplementation plan\b/i.test(lines[0] ?? "")
  );
}

/** The paths, as written, that a plan's front matter or opening lines give for what it is built from. */
export function citedSpecs(text: string): string[] {
  const { matter, lines } = openingOf(text);
  const fields = matter
    .split(/^(?=[\w-]+ *[:=])/m)
    .filter((field) => NAMES_A_SPEC.test(field.replace(/[:=][\s\S]*/, "").replace(/_/g, " ")));
  const sentences = lines.filter(
    (line) =>
      NAMES_A_SPEC.test(line.replace(PATH, "")) && !/^\s*[-*] +(?:\[.\]|create|modify)/i.test(line),
  );
  return [...new Set([...fields, ...sentences].flatMap((each) => each.match(PATH) ?? []))].filter(
    (path) => !path.includes("://"),
  );
}

function topicOf(path: string): string[] {
  return posix
    .basename(path)
    .toLowerCase()
    .replace(/\.mdx?$/, "")
    .split(/[^\p{L}\p{N}]+/u)
    .filter((word) => word !== "" && !/^\d+$/.test(word) && !FILLER.has(word));
}

/** The one design document whose name has the plan's topic, if exactly one has. */
export function sameTopic(plan: string, designs: readonly string[]): string | undefined {
  const topic = topicOf(plan);
  const holds = (words: string[], others: string[]): boolean =>
    others.length > 1 && others.every((word) => words.includes(word));
  const exact = designs.filter(
    (design) => topic.length > 0 && topicOf(design).join() === topic.join(),
  );
  const near = designs.filter(
    (design) => holds(topic, topicOf(design)) || holds(topicOf(design), topic),
  );
  const found = exact.length > 0 ? exact : near;
  return found.length === 1 ? found[0] : undefined;
}
