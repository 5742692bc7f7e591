// Features of any size, whose documents are 3 to 8 KB each and differ from one another.
export type Files = Record<string, string>;

export const FEATURE = "specs/003-export";
const STORIES = "docs/stories";

const REQUIREMENTS = 30;
const ACTORS = "scheduler worker gateway exporter auditor client importer notifier".split(" ");
const VERBS = "validates stores signs archives compresses publishes reads merges".split(" ");
const THINGS = "invoice ledger manifest receipt snapshot statement batch report".split(" ");
const CASES = [
  "before the nightly run starts",
  "once the account's owner has confirmed it",
  "when the previous attempt has timed out",
  "while the tenant is within its quota",
  "after the checksum has been compared",
  "unless the export was cancelled meanwhile",
];

/** A sentence that only this document holds. */
export const markOf = (path: string): string =>
  `Support files this page under case ${Buffer.from(path).toString("hex")}.`;

const lines = (count: number, line: (number: number) => string): string =>
  Array.from({ length: count }, (_, index) => line(index + 1)).join("\n");
const padded = (number: number): string => String(number).padStart(3, "0");

/** Writes one document. Its path seeds the choice of words, so every run gets the same text. */
class Writer {
  private state: number;

  constructor(private readonly path: string) {
    this.state = [...path].reduce((sum, each) => (sum * 31 + each.charCodeAt(0)) % 2147483647, 7);
  }

  upTo(most: number): number {
    this.state = (this.state * 48271) % 2147483647;
    return 1 + (this.state % most);
  }

  private pick(words: readonly string[]): string {
    return words[this.upTo(words.length) - 1] ?? "";
  }

  clause(): string {
    return `${this.pick(ACTORS)} ${this.pick(VERBS)} each ${this.pick(THINGS)} ${this.pick(CASES)}`;
  }

  /** About 800 bytes each: prose that cites a requirement, and a list or a table. */
  sections(count: number, idOf: (number: number) => string): string {
    return lines(count, (number) => {
      const prose = lines(5, () => `The ${this.clause()}.`);
      const details =
        number % 2 === 0
          ? `| Field | Rule |\n| --- | --- |\n${lines(4, (row) => `| \`${this.pick(THINGS)}_${row}\` | The ${this.clause()} |`)}`
          : lines(4, () => `- The ${this.clause()}.`);
      const cited = idOf(this.upTo(REQUIREMENTS));
      return `## ${number}. The ${this.pick(THINGS)}\n\n${prose} This meets ${cited}.\n\n${details}\n`;
    });
  }

  page(title: string, ...parts: string[]): string {
    return `${[`# ${title}`, markOf(this.path), ...parts].map((part) => part.trim()).join("\n\n")}\n`;
  }
}

function write(pages: [path: string, text: (writer: Writer) => string][]): Files {
  return Object.fromEntries(pages.map(([path, text]) => [path, text(new Writer(path))]));
}

/** One document in five cites an id that is defined nowhere, which makes a rule search all the others. */
const slipIn = (number: number, id: string): string[] =>
  number % 5 === 0 ? [`It also meets ${id}.`] : [];

/** A spec, a plan and a task list, and contracts for the rest. */
export function specKitFeature(size: number): Files {
  const id = (number: number): string => `FR-${padded(number)}`;
  const requirements = (writer: Writer): string =>
    lines(REQUIREMENTS, (number) => `- **${id(number)}**: The ${writer.clause()}.`);
  const tasks = (writer: Writer): string =>
    lines(
      40,
      (number) =>
        `- [ ] T${padded(number)} See that the ${writer.clause()} (${id(writer.upTo(REQUIREMENTS))})`,
    );
  return write([
    [
      `${FEATURE}/spec.md`,
      (w) => w.page("Export", w.sections(4, id), "## Requirements", requirements(w)),
    ],
    [`${FEATURE}/plan.md`, (w) => w.page("Implementation Plan: Export", w.sections(8, id))],
    [`${FEATURE}/tasks.md`, (w) => w.page("Tasks: Export", "## Phase 1: Core", tasks(w))],
    ...Array.from({ length: size - 3 }, (_, index): [string, (w: Writer) => string] => [
      `${FEATURE}/contracts/endpoint-${padded(index + 1)}.md`,
      (w) =>
        w.page(
          `Contract ${index + 1}`,
          w.sections(3 + w.upTo(6), id),
          ...slipIn(index + 1, id(99)),
        ),
    ]),
  ]);
}

export const storyPath = (number: number): string =>
  `${STORIES}/${Math.ceil(number / 10)}.${((number - 1) % 10) + 1}.story.md`;

/** Stories in epics of ten, under a PRD of about 25 KB and an architecture of about 30 KB. */
export function bmadProject(stories: number): Files {
  const id = (number: number): string => `FR${number}`;
  const requirements = (writer: Writer): string =>
    lines(REQUIREMENTS, (number) => `- ${id(number)}: The ${writer.clause()}.`);
  const story = (w: Writer, number: number): string =>
    w.page(
      `Story ${number}`,
      "## Status\n\nDraft",
      `## Acceptance Criteria\n\n${lines(5, (each) => `${each}. The ${w.clause()}.`)}`,
      `## Tasks / Subtasks\n\n${lines(5, (each) => `- [ ] See that the ${w.clause()} (AC: ${each})`)}`,
      w.sections(2 + w.upTo(6), id),
      ...slipIn(number, id(99)),
    );
  return write([
    [
      "docs/prd.md",
      (w) => w.page("Export PRD", "## Requirements", requirements(w), w.sections(28, id)),
    ],
    ["docs/architecture.md", (w) => w.page("Export Architecture", w.sections(38, id))],
    ...Array.from({ length: stories }, (_, index): [string, (w: Writer) => string] => [
      storyPath(index + 1),
      (w) => story(w, index + 1),
    ]),
  ]);
}
